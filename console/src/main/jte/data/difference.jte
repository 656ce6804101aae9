@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Show
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.data.NamePages.Difference page
@template.layout(frame = frame, content = @`
  @template.crumbs(path = page.name())
  <div class="head">
    <h1>From version ${page.from()} to ${page.to()}</h1>
    <a class="button" href="${Links.to("versions", page.name())}">All versions</a>
  </div>
  @if(page.changes().isEmpty())
    <p class="empty">The two have the same files, byte for byte.</p>
  @else
    <table>
      <thead><tr><th>Path</th><th>Change</th></tr></thead>
      <tbody>
        @for(var change : page.changes())
          <tr>
            <td class="name"><a href="${Links.data(page.place(change))}">${Show.text(change.path())}</a></td>
            <td>@template.badge(state = change.change())</td>
          </tr>
        @endfor
      </tbody>
    </table>
    @if(page.total() > page.changes().size())<p class="quiet">These are the first of ${Show.number(page.total())}. <code>ff diff</code> lists all.</p>@endif
  @endif
`)
