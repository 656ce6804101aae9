@import org.freefactory.web.page.Problem
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param Problem page
@template.layout(frame = frame, content = @`
  <div class="narrow">
    <h1>${page.title()}</h1>
    <p class="alert" role="alert">${page.cause()}</p>
    <p><a href="/">Back to the names</a></p>
  </div>
`)
