@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Show
@param String owner
@param org.freefactory.web.jobs.Replays replays
<section class="card" id="replays">
  <h2>Replays <span class="quiet">run time, up to ${Show.duration(replays.longest())}; a line marks each new revision</span></h2>
  <svg class="chart" role="group" aria-label="Run time and outcome over time">
    @for(var run : replays.runs())
      @if(run.revised())
        <line x1="${replays.x(run)}" x2="${replays.x(run)}" y1="0" y2="100%"></line>
        <text x="${replays.x(run)}" dx="4" y="12">${run.revision()}</text>
      @endif
      <a href="${Links.job(owner, run.id())}">
        <circle class="${run.outcome()}" cx="${replays.x(run)}" cy="${replays.y(run)}" r="6"><title>${Show.time(run.submitted())}: ${run.outcome()}, ${Show.duration(run.millis())}</title></circle>
        @if(replays.runs().size() < 12)<text x="${replays.x(run)}" dx="10" y="${replays.y(run)}" dy="4">${Show.duration(run.millis())}</text>@endif
      </a>
    @endfor
  </svg>
  <div class="axis">
    <span>${Show.time(replays.runs().get(0).submitted())}</span>
    <span>@template.badge(state = "same") @template.badge(state = "changed") @template.badge(state = "failed")</span>
    <span>${Show.time(replays.runs().get(replays.runs().size() - 1).submitted())}</span>
  </div>
</section>
