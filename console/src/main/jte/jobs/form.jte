@import org.freefactory.web.page.Show
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.jobs.NewJob.Form page
@template.layout(frame = frame, content = @`
  <div class="narrow">
    <h1>${frame.title()}</h1>
    <p class="quiet">${page.declaration().description()}</p>
    @if(!page.problem().isEmpty())<p class="alert" role="alert">${page.problem()}</p>@endif
    @if(!page.commit().isEmpty())
      <form class="tools" action="/run">
        <input type="hidden" name="function" value="${page.function()}">
        <input type="hidden" name="input" value="${page.value("input")}">
        <label>Revision <input name="revision" value="${page.value("revision")}" placeholder="HEAD"></label>
        <button>Change</button>
        <span class="mono quiet">${Show.brief(page.commit())}</span>
      </form>
    @endif
    <form class="fields card" method="post" action="/run">
      <input type="hidden" name="proof" value="${frame.proof()}">
      <input type="hidden" name="function" value="${page.function()}">
      <input type="hidden" name="revision" value="${page.value("revision")}">
      <input type="hidden" name="commit" value="${page.commit()}">
      <label>Input
        <input name="input" value="${page.value("input")}" list="inputs" required>
        <small>A name, a path or a key.</small>
      </label>
      <datalist id="inputs">@for(var input : page.inputs())<option value="${input}"></option>@endfor</datalist>
      @for(var knob : page.declaration().knobs())
        <label>${knob.name()}
          @if(knob.choices().isEmpty())
            <input name="${page.field(knob)}" value="${page.value(knob)}" required="${knob.defaultValue().isEmpty()}">
          @else
            <select name="${page.field(knob)}">
              @for(var choice : knob.choices())<option value="${choice}" selected="${choice.equals(page.value(knob))}">${choice}</option>@endfor
            </select>
          @endif
          <small>${knob.description()}</small>
        </label>
      @endfor
      <label>Name for the output
        <input name="output" value="${page.value("output")}">
        <small>Without one, the output lasts as long as the job's record.</small>
      </label>
      <label>Most workers
        <input type="number" name="workers" min="1" value="${page.value("workers")}" placeholder="as many as fit">
      </label>
      <label class="check"><input type="checkbox" name="fresh" checked="${!page.value("fresh").isEmpty()}"> Run every step, whatever earlier jobs found</label>
      <div><button class="primary">Run</button></div>
    </form>
  </div>
`)
