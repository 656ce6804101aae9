@import org.freefactory.manifest.TreePath
@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Show
@param TreePath path
<nav class="crumbs" aria-label="Path">
  <a href="/data">keep://</a>
  @for(int depth = 1; depth <= path.depth(); depth++)
    / <a href="${Links.data(path.prefix(depth))}">${Show.name(path.prefix(depth))}</a>
  @endfor
</nav>
