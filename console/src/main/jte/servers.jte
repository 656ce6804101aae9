@import org.freefactory.web.page.Show
@param org.freefactory.web.cluster.ClusterPage.State page
<table>
  <thead><tr><th>Server and volumes</th><th>State</th><th class="wide">Rack</th><th class="number">Used</th><th class="number wide">Free</th><th class="number wide">Reading</th><th class="number wide">Writing</th></tr></thead>
  <tbody>
    @for(var server : page.servers())
      !{var detail = page.detail(server);}
      <tr>
        <td class="name">
          <strong>${server.id()}</strong> <span class="mono quiet">${server.uri().getAuthority()}</span>
          @for(var volume : detail.getVolumes())
            <div class="quiet">
              <meter min="0" max="${Math.max(volume.getCapacity(), 1)}" value="${volume.getUsed()}" aria-label="Space used"></meter>
              ${Show.text(volume.getPath())}:
              @if(volume.getProblem().isEmpty())${Show.bytes(volume.getUsed())} of ${Show.bytes(volume.getCapacity())}@else<span class="badge failed">${Show.text(volume.getProblem())}</span>@endif
            </div>
          @endfor
        </td>
        <td>
          <span class="badge ${server.live() ? "live" : "failed"}">${server.live() ? "live" : Show.text(server.absence())}</span>
          @if(server.draining())@template.badge(state = "draining")@endif
          @if(server.borrowed())@template.badge(state = "borrowed")@endif
        </td>
        <td class="quiet wide">${Show.text(server.rack())}</td>
        <td class="number">${Show.bytes(server.used())}</td>
        <td class="number wide">${Show.bytes(server.report().free())}</td>
        <td class="number wide">${Show.bytes(detail.getReadRate())}/s</td>
        <td class="number wide">${Show.bytes(detail.getWriteRate())}/s</td>
      </tr>
    @endfor
  </tbody>
</table>
