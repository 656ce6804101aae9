@import org.freefactory.manifest.TreePath
@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Show
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.jobs.NewJob.Choice page
@template.layout(frame = frame, content = @`
  <h1>Choose a function</h1>
  @for(var problem : page.problems())<p class="alert">${problem}</p>@endfor
  <ul class="cards">
    @for(var offer : page.functions())
      <li>
        <a class="card" href="${Links.to("run", TreePath.ROOT, "function", offer.reference(), "input", page.input())}">
          <strong>${Show.text(offer.declaration().name())}</strong>
          <span>${offer.declaration().description()}</span>
        </a>
      </li>
    @endfor
  </ul>
`)
