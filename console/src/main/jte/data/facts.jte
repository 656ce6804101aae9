@import org.freefactory.console.Words
@import org.freefactory.web.page.Show
@param org.freefactory.keep.Entry entry
@param java.util.Map<String, String> tags
@param String published
<p class="facts">
  <span>${Show.bytes(entry.size())}</span>
  @if(entry.isDirectory())<span>${Words.count(entry.files(), "file")}</span>@endif
  @if(!Show.time(entry.modified()).isEmpty())
    <span>${Show.time(entry.modified())}</span>
    <span>${Show.text(entry.owner())}</span>
  @endif
  @template.data.tags(tags = tags)
</p>
@if(!published.isEmpty())
  <p class="facts"><span class="badge live">published</span> <a class="mono" href="${published}">${published}</a></p>
@endif
