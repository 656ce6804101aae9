@import org.freefactory.manifest.TreePath
@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Show
@import org.freefactory.web.page.Visit
@import org.freefactory.web.data.Pictures
@param Visit.Frame frame
@param org.freefactory.web.data.Browser.Folder page
!{var path = page.self().path();}
!{var view = page.grid() ? "grid" : "";}
@template.layout(frame = frame, content = @`
  @template.crumbs(path = path)
  <div class="head">
    <h1>${frame.title()}</h1>
    <div>
      @if(page.grid())
        <a class="button" href="${Links.data(path)}">List</a>
      @elseif(page.hasImages())
        <a class="button" href="${Links.to("data", path, "view", "grid", "after", page.after())}">Thumbnails</a>
      @endif
      @if(!frame.user().isEmpty() && page.self().version() > 0)<a class="button" href="${Links.to("versions", path)}">Versions</a>@endif
      <a class="button" href="${Links.to("manifest", path)}">Manifest</a>
      <a class="button" href="${Links.to("zip", path)}">Download zip</a>
      @if(!frame.user().isEmpty())<a class="button primary" href="${Links.to("run", TreePath.ROOT, "input", "/" + path)}">Run a job</a>@endif
    </div>
  </div>
  @template.data.facts(entry = page.self(), tags = page.tags(), published = page.published())
  @if(!page.key().isEmpty())<p class="facts"><span>Version ${page.self().version()}</span> <a class="mono" href="${Links.key(page.key())}">${page.key()}</a></p>@endif
  @if(page.entries().isEmpty() && page.after().isEmpty())
    @template.empty(text = "This directory is empty. To fill it:", command = "ff put ./folder NAME")
  @elseif(page.grid())
    <form class="tools">
      <input type="hidden" name="view" value="grid">
      <input type="hidden" name="after" value="${page.after()}">
      @template.data.look(look = page.look(), raw = page.entries().stream().anyMatch(Pictures::isRaw))
    </form>
    <ul class="tiles">
      @for(var entry : page.entries())
        <li>
          <a href="${page.look().link("data", entry.path(), "view", entry.isDirectory() ? "grid" : "")}">
            @if(Pictures.isImage(entry))
              <img src="${page.look().image(entry, "small")}" alt="No thumbnail" loading="lazy">
            @else
              <span class="blank">${entry.isDirectory() ? "Directory" : "File"}</span>
            @endif
            ${Show.name(entry.path())}
          </a>
        </li>
      @endfor
    </ul>
  @else
    <table>
      <thead><tr><th>Name</th><th class="number">Size</th><th class="wide">Owner</th><th class="wide">Modified</th></tr></thead>
      <tbody>
        @for(var entry : page.entries())
          <tr>
            <td class="name"><a href="${Links.data(entry.path())}">${Show.name(entry.path())}${entry.isDirectory() ? "/" : ""}</a></td>
            <td class="number">${Show.bytes(entry.size())}</td>
            <td class="quiet wide">${Show.text(entry.owner())}</td>
            <td class="quiet wide">${Show.time(entry.modified())}</td>
          </tr>
        @endfor
      </tbody>
    </table>
  @endif
  @if(!page.after().isEmpty() || !page.next().isEmpty())
    <form class="pager">
      <input type="hidden" name="view" value="${view}">
      @if(!page.after().isEmpty())<a class="button" href="${page.look().link("data", path, "view", view)}">First page</a>@endif
      @if(!page.next().isEmpty())<a class="button" rel="next" href="${page.look().link("data", path, "view", view, "after", page.next())}">Next page</a>@endif
      <input name="from" aria-label="Go to a name" placeholder="Go to a name">
      <button>Go</button>
    </form>
  @endif
`)
