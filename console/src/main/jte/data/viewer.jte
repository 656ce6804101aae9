@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.data.Browser.Viewer page
@template.layout(frame = frame, content = @`
  @template.crumbs(path = page.self().path())
  <div class="head">
    <h1>${frame.title()}</h1>
    <div>
      <a class="button" href="${page.look().link("data", page.self().path().parent(), "view", "grid")}">Thumbnails</a>
      <a class="button primary" href="${Links.to("file", page.self().path())}">Download</a>
    </div>
  </div>
  @template.data.facts(entry = page.self(), tags = page.tags(), published = page.published())
  <form class="tools">
    @if(!page.previous().isEmpty())<a class="button" data-key="ArrowLeft" href="${page.previous()}">← Previous</a>@endif
    <span id="position">${page.position()}</span>
    @if(!page.next().isEmpty())<a class="button" data-key="ArrowRight" href="${page.next()}">Next →</a>@endif
    <span class="gap"></span>
    <input type="hidden" name="page" value="${page.look().page()}">
    @template.data.look(look = page.look(), raw = org.freefactory.web.data.Pictures.isRaw(page.self()))
  </form>
  @if(page.shown())
    <figure>
      <img src="${page.look().image(page.self(), "")}" alt="${frame.title()}">
      <figcaption>${page.facts()}</figcaption>
    </figure>
  @else
    <p class="alert" role="alert">${page.facts()}</p>
  @endif
`)
