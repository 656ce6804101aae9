@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.data.Browser.Document page
@template.layout(frame = frame, content = @`
  @template.crumbs(path = page.self().path())
  <div class="head">
    <h1>${frame.title()}</h1>
    <a class="button primary" href="${Links.to("file", page.self().path())}">Download</a>
  </div>
  @template.data.facts(entry = page.self(), tags = page.tags(), published = page.published())
  @if(page.preview().text().isEmpty())
    <p class="empty">${page.preview().note()}</p>
  @else
    <pre tabindex="0">${"\n" + page.preview().text()}</pre>
    <p class="quiet">${page.preview().note()}</p>
  @endif
`)
