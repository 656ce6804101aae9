@import org.freefactory.web.page.Show
@import org.freefactory.web.jobs.Attempts
@param String address
@param Attempts attempts
<section class="card">
  <h2>Steps on workers</h2>
  <div class="timeline">
    @for(var lane : attempts.lanes())
      <span>${Show.text(lane.label())}</span>
      <svg viewBox="0 0 ${Attempts.WIDTH} 1" preserveAspectRatio="none" role="img" aria-label="The attempts of worker ${Show.text(lane.label())}">
        @for(var bar : lane.bars())<rect class="${bar.style()}" x="${bar.start()}" width="${bar.length()}" height="1"><title>${bar.title()}</title></rect>@endfor
      </svg>
    @endfor
    <span></span>
    <div class="axis"><span>0 s</span><span>A colour for each level; grey was reused, red failed</span><span>${Show.duration(attempts.millis())}</span></div>
  </div>
</section>
<h2>Attempts @if(attempts.total() > attempts.listed().size())<span class="quiet">${attempts.listed().size()} of ${Show.number(attempts.total())}: failures, and the latest</span>@endif</h2>
<table>
  <thead><tr><th>Step</th><th class="wide">Level</th><th>Input</th><th class="wide">Host</th><th class="number wide">Time</th><th>Result</th></tr></thead>
  <tbody>
    @for(var attempt : attempts.listed())
      <tr>
        <td><a href="${address}/logs?step=${attempt.step()}" title="Its logs">${attempt.step()}</a></td>
        <td class="wide">${attempt.level()}</td>
        <td class="name">${Show.text(attempt.input())}@if(!attempt.reason().isEmpty())<div class="quiet">${Show.text(attempt.reason())}</div>@endif</td>
        <td class="quiet wide">${Show.text(attempt.host())}</td>
        <td class="number wide">${Show.duration(attempt.millis())}</td>
        <td>@template.badge(state = attempt.kind().name().toLowerCase(java.util.Locale.ROOT))</td>
      </tr>
    @endfor
  </tbody>
</table>
