@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Show
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.data.NamePages.Names page
@template.layout(frame = frame, content = @`
  <div class="head">
    <h1>Names</h1>
    <a class="button" href="/data">Browse all files</a>
  </div>
  @if(page.names().isEmpty())
    @template.empty(text = "Nothing has a name yet. Store a folder to begin:", command = "ff put ./reads reads")
  @else
    <table>
      <thead><tr><th>Name</th><th class="number">Size</th><th class="number wide">Files</th><th class="wide">Key</th><th>Version</th><th class="wide">Made</th></tr></thead>
      <tbody>
        @for(var name : page.names())
          <tr>
            <td class="name"><a href="${Links.data(name.path())}">${Show.text(name.path().startsWith(page.home()) && name.path().depth() > 2 ? name.path().after(2) : "/" + name.path())}</a></td>
            <td class="number">${Show.bytes(name.size())}</td>
            <td class="number wide">${Show.number(name.files())}</td>
            <td class="wide"><a class="mono" href="${Links.key(name.key().toString())}" title="${name.key().toString()}">${Show.brief(name.key().toString())}</a></td>
            <td><a href="${Links.to("versions", name.path())}">${name.latest().number()}</a>@if(!name.key().equals(name.latest().key())) <span class="quiet">edited</span>@endif</td>
            <td class="quiet wide">${Show.time(name.latest().created())}</td>
          </tr>
        @endfor
      </tbody>
    </table>
    @if(page.total() > page.names().size())<p class="quiet">These are the first of ${Show.number(page.total())}. Browse for the others.</p>@endif
  @endif
`)
