@import org.freefactory.manifest.TreePath
@import org.freefactory.web.page.Links
@import org.freefactory.web.page.Show
@param String owner
@param org.freefactory.console.jobs.JobSummary job
<section class="card">
  <h2>Input and output</h2>
  <dl>
    <dt>Input</dt><dd><a class="mono" id="input" href="${Links.key(job.input())}">${job.input()}</a></dd>
    @for(var shared : job.shared().entrySet())
      <dt>With ${Show.text(shared.getKey())}</dt><dd><a class="mono" href="${Links.key(shared.getValue())}">${shared.getValue()}</a></dd>
    @endfor
    @for(var earlier : job.madeFrom())
      <dt>Made by</dt><dd><a href="${Links.job(owner, earlier.id())}">${Show.text(earlier.function())}, ${earlier.id()}</a></dd>
    @endfor
    @if(job.output() != null)
      <dt>Output</dt><dd><a class="mono" id="output" href="${Links.key(job.output())}">${job.output()}</a></dd>
    @endif
    @if(job.outputName() != null)
      <dt>Name</dt><dd><a href="${Links.data(TreePath.parse(job.outputName()))}">${Show.text(job.outputName())}</a></dd>
    @endif
    <dt>Code</dt><dd><a class="mono" href="${Links.key(job.code())}">${Show.brief(job.code())}</a>@if(!job.commit().isEmpty()) at <span class="mono">${Show.brief(job.commit())}</span>@endif</dd>
    @if(!job.knobs().isEmpty())
      <dt>Knobs</dt><dd>@for(var knob : job.knobs().entrySet())@if(!knob.getValue().isEmpty())<span class="tag">${knob.getKey()}=${Show.text(knob.getValue().replace('\0', ' '))}</span> @endif@endfor</dd>
    @endif
    <dt>Submitted</dt><dd>${Show.time(java.time.Instant.parse(job.submitted()))}</dd>
    @if(!job.application().isEmpty())<dt>YARN</dt><dd class="mono">${job.application()}</dd>@endif
  </dl>
</section>
