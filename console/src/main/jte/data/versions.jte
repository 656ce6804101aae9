@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Show
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.data.NamePages.Versions page
@template.layout(frame = frame, content = @`
  @template.crumbs(path = page.name())
  <div class="head">
    <h1>${frame.title()}</h1>
    @if(page.versions().size() > 1)
      <form action="${Links.to("diff", page.name())}">
        <label>From <select name="from">@for(var version : page.versions())<option selected="${version == page.versions().get(1)}">${version.number()}</option>@endfor</select></label>
        <label>to <select name="to">@for(var version : page.versions())<option>${version.number()}</option>@endfor</select></label>
        <button>Compare</button>
      </form>
    @endif
  </div>
  <table>
    <thead><tr><th>Version</th><th>Made</th><th class="wide">By</th><th class="number">Size</th><th class="number wide">Files</th><th class="wide">Key</th></tr></thead>
    <tbody>
      @for(var version : page.versions())
        <tr>
          <td><a href="${Links.data(org.freefactory.keep.Version.path(page.name(), version.number()))}">Version ${version.number()}</a></td>
          <td class="quiet prose">${Show.time(version.created())}</td>
          <td class="wide">${Show.text(version.user())}</td>
          <td class="number prose">${Show.bytes(version.size())}@if(version.checkpoint() != null) <span class="quiet">(${Show.bytes(version.checkpoint().getNewBytes())} new)</span>@endif</td>
          <td class="number wide">${Show.number(version.files())}</td>
          <td class="wide"><a class="mono" href="${Links.key(version.key().toString())}">${version.key().toString()}</a></td>
        </tr>
      @endfor
    </tbody>
  </table>
  @if(page.total() > page.versions().size())<p class="quiet">These are the newest of ${Show.number(page.total())}.</p>@endif
`)
