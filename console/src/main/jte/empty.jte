@param String text
@param String command
<div class="empty">
  <p>${text}</p>
  <code>${command}</code>
</div>
