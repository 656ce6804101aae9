@import org.freefactory.manifest.TreePath
@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Show
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.jobs.JobPages.Jobs page
@template.layout(frame = frame, content = @`
  <div class="head">
    <h1>Jobs</h1>
    <a class="button primary" href="/run">New job</a>
  </div>
  <div id="list" data-live="5000">
    @if(!page.problems().isEmpty())<p class="alert" role="alert">${String.join("\n", page.problems())}</p>@endif
    @if(page.jobs().isEmpty())
      @template.empty(text = "No job is on record. Start one here, or run:", command = "ff run zhash ./reads")
    @else
      <table>
        <thead><tr><th>Function</th><th>State</th><th class="number">Steps</th><th class="number wide">Time</th><th class="wide">Submitted</th><th class="wide">Output</th></tr></thead>
        <tbody>
          @for(var job : page.jobs())
            <tr>
              <td class="name"><a href="${Links.job(page.owner(), job.id())}">${Show.text(job.function())}</a></td>
              <td>@template.badge(state = job.state())</td>
              <td class="number">${Show.number(job.stepsDone())} / ${Show.number(job.steps())}</td>
              <td class="number wide">${Show.duration(job.elapsedMillis())}</td>
              <td class="quiet wide">${Show.time(java.time.Instant.parse(job.submitted()))}</td>
              <td class="wide">@if(job.output() != null)<a class="mono" href="${Links.key(job.output())}">${Show.brief(job.output())}</a>@endif</td>
            </tr>
          @endfor
        </tbody>
      </table>
      @if(!page.next().isEmpty())<p class="pager"><a class="button" rel="next" href="${Links.to("jobs", TreePath.of(page.owner()), "before", page.next())}">Older jobs</a></p>@endif
    @endif
  </div>
`)
