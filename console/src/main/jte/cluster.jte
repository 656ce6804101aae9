@import org.freefactory.console.Words
@import org.freefactory.web.page.Show
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.cluster.ClusterPage.State page
@template.layout(frame = frame, content = @`
  <h1>Cluster</h1>
  <div id="cluster" data-live="3000">
    @if(!page.problem().isEmpty())
      <p class="alert" role="alert">${page.problem()}</p>
    @else
      @if(page.figure("LostBlocks") > 0)<p class="alert" role="alert">No server that answers has ${Words.count(page.figure("LostBlocks"), "block")}. 'ff fsck' names the files.</p>@endif
      !{boolean surveyed = page.figure("LastSurveyTime") > 0;}
      <ul class="cards figures">
        <li class="card"><span>Space used</span><strong>${Show.bytes(page.figure("UsedBytes"))}</strong><span>with all copies</span></li>
        <li class="card"><span>Space saved</span><strong>${surveyed ? Show.bytes(page.figure("SavedBytes")) : "…"}</strong><span>${surveyed ? "of " + Show.bytes(page.figure("FileBytes")) + " in files and versions" : "after the first survey"}</span></li>
        <li class="card"><span>Short of copies</span><strong id="short">${surveyed ? Show.number(page.figure("ShortBlocks")) : "…"}</strong><span>${surveyed ? "of " + Words.count(page.figure("Blocks"), "block") : "after the first survey"}</span></li>
        <li class="card"><span>Reading</span><strong>${Show.bytes(page.figure("ReadBytesPerSecond"))}/s</strong><span>writing ${Show.bytes(page.figure("WrittenBytesPerSecond"))}/s</span></li>
      </ul>
      <h2>Block servers</h2>
      @if(page.servers().isEmpty())
        @template.empty(text = "No block server has joined. Start one:", command = "ff serve keep")
      @else
        @template.servers(page = page)
      @endif
      <div class="columns">
        <section class="card">
          <h2>Repair</h2>
          <dl>
            <dt>Last survey</dt><dd>${page.when("LastSurveyTime")}</dd>
            <dt>To do</dt><dd>${Words.count(page.figure("PendingBlocks"), "block")}</dd>
            <dt>Copies made</dt><dd>${Show.number(page.figure("CopiesMade"))}, of ${Show.bytes(page.figure("CopiedBytes"))}</dd>
          </dl>
        </section>
        <section class="card">
          <h2>Collection</h2>
          <dl>
            <dt>Last run</dt><dd>${page.when("LastCollectionTime")}</dd>
            <dt>In the trash</dt><dd>${page.figure("LastCollectionTime") == 0 ? "not counted yet" : Show.bytes(page.figure("TrashBytes"))}</dd>
            <dt>Freed</dt><dd>${Show.bytes(page.figure("FreedBytes"))}</dd>
          </dl>
        </section>
      </div>
    @endif
    <h2>Controllers</h2>
    <table>
      <tbody>
        @for(var controller : page.controllers())
          <tr>
            <td class="name mono">${controller.uri().toString()}</td>
            <td><span class="badge ${!controller.well() ? "failed" : controller.state().equals("active") ? "live" : ""}">${Show.text(controller.state())}</span></td>
          </tr>
        @endfor
      </tbody>
    </table>
  </div>
`)
