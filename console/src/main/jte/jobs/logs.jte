@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.jobs.JobPages.Log page
@template.layout(frame = frame, content = @`
  <nav class="crumbs" aria-label="Path"><a href="/jobs">Jobs</a> / <a href="${Links.job(page.owner(), page.id())}">${page.id()}</a></nav>
  <div class="head">
    <h1>Logs</h1>
    <form>
      <label>Step <input type="number" name="step" min="0" value="${page.step()}" placeholder="all"></label>
      <button>Show</button>
    </form>
  </div>
  @if(page.text().isEmpty())
    <p class="empty">Nothing has been logged.</p>
  @else
    <pre tabindex="0">${page.text()}</pre>
  @endif
  @if(page.cut())<p class="quiet">This is the first MiB. <code>ff job logs ${page.id()}</code> prints all.</p>@endif
`)
