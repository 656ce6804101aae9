@import org.freefactory.web.page.Show
@param java.util.Map<String, String> tags
@for(var tag : tags.entrySet())<span class="tag">${Show.text(tag.getKey())}=${Show.text(tag.getValue())}</span> @endfor
