@import org.freefactory.console.Words
@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Show
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.jobs.JobPages.Job page
!{var job = page.summary();}
!{var own = page.owner().equals(frame.user());}
!{var address = Links.job(page.owner(), job.id());}
@template.layout(frame = frame, content = @`
  <nav class="crumbs" aria-label="Path"><a href="/jobs">Jobs</a> / ${job.id()}</nav>
  <div id="controls" class="head" data-live="${page.pause()}">
    <h1>${Show.text(job.function())} @template.badge(state = job.state())</h1>
    <div>
      @if(page.isActive() || job.state().equals("frozen"))
        <form method="post" action="${address}">
          <input type="hidden" name="proof" value="${frame.proof()}">
          <label>Workers <input type="number" name="workers" min="1" value="${page.mostWorkers()}" required></label>
          <button name="action" value="resize">Resize</button>
        </form>
      @endif
      <form method="post" action="${address}">
        <input type="hidden" name="proof" value="${frame.proof()}">
        @if(page.isActive())
          <button name="action" value="freeze">Freeze</button>
        @elseif(own && !job.state().equals("succeeded"))
          <button name="action" value="thaw">Thaw</button>
        @endif
        @if(page.isActive() || job.state().equals("frozen"))
          <button class="danger" name="action" value="kill">Kill</button>
        @elseif(own)
          <button name="action" value="again">Run again</button>
        @endif
        <a class="button" href="${address}/logs">Logs</a>
      </form>
    </div>
  </div>
  <div id="progress" data-live="${page.pause()}">
    @if(!job.problems().isEmpty())<p class="alert" role="alert">${String.join("\n", job.problems())}</p>@endif
    <div class="columns">
      <section class="card">
        <h2>Progress</h2>
        @if(job.levels().isEmpty())<p class="quiet">${page.isActive() ? "Waiting for YARN." : "No step has run."}</p>@endif
        @for(var level : job.levels())
          !{int all = level.done() + level.running() + level.waiting() + level.failed();}
          <div class="level">
            <span>Level ${level.level()}</span>
            <progress max="${Math.max(all, 1)}" value="${level.done()}" aria-label="Level ${level.level()}"></progress>
            <span>${Show.number(level.done())} / ${Show.number(all)}@if(level.running() > 0), ${level.running()} running@endif@if(level.failed() > 0), ${level.failed()} failed@endif</span>
          </div>
        @endfor
        <dl>
          <dt>Time</dt><dd>${Show.duration(job.elapsedMillis())}, and ${Show.duration(job.stepMillis())} in steps</dd>
          <dt>Data</dt><dd>${Show.bytes(job.bytesRead())} read, ${Show.bytes(job.bytesWritten())} written</dd>
          <dt>Reused</dt>
          <dd>
            @if(job.reusedJob() == null)
              ${Words.count(job.stepsReused(), "step")}; not the whole job, because ${Show.text(job.whyNotReused())}
            @else
              The whole of <a href="${Links.job(page.owner(), job.reusedJob())}">${job.reusedJob()}</a>
            @endif
          </dd>
          <dt>Retries</dt><dd>${Words.count(job.failedAttempts(), "failed attempt")}</dd>
        </dl>
      </section>
      @template.jobs.request(owner = page.owner(), job = job)
    </div>
    @if(!page.replays().runs().isEmpty())@template.jobs.replays(owner = page.owner(), replays = page.replays())@endif
    @if(page.attempts().total() > 0)@template.jobs.attempts(address = address, attempts = page.attempts())@endif
  </div>
`)
