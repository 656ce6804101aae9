@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Show
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.data.SearchPage page
@template.layout(frame = frame, content = @`
  <h1>Search</h1>
  <form class="search" action="/search" role="search">
    <input type="search" name="q" value="${page.query()}" aria-label="Conditions" placeholder="sample=NA12878 cycle>=10" autofocus>
    <input name="in" value="${page.within()}" aria-label="Directory" placeholder="in any directory">
    <button class="primary">Find</button>
  </form>
  <p class="quiet">The fields are <code>name</code>, <code>path</code>, <code>size</code>, <code>age</code>, <code>modified</code>, <code>owner</code>, <code>group</code> and any attribute, as in <code>name=*.fq size&gt;1g age&lt;7d</code>.</p>
  @if(!page.problem().isEmpty())
    <p class="alert" role="alert">${page.problem()}</p>
  @endif
  @if(page.files().isEmpty() && page.problem().isEmpty())
    @template.empty(text = (page.query().isEmpty() ? "" : "No file meets these conditions. ") + "Files get attributes from a sample sheet:", command = "ff tag reads --sheet samples.csv")
  @elseif(!page.files().isEmpty())
    <table>
      <thead><tr><th>File</th><th class="number wide">Size</th><th>Attributes</th></tr></thead>
      <tbody>
        @for(var file : page.files())
          <tr>
            <td class="name"><a href="${Links.data(file.path())}">/${Show.text(file.path())}</a></td>
            <td class="number wide">${Show.bytes(file.size())}</td>
            <td class="prose">@template.data.tags(tags = file.tags())</td>
          </tr>
        @endfor
      </tbody>
    </table>
    @if(!page.next().isEmpty())<p class="pager"><a class="button" rel="next" href="${page.next()}">Next page</a></p>@endif
  @endif
`)
