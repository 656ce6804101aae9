@param org.freefactory.web.data.Look look
@param boolean raw
<label><input type="checkbox" name="stretch" checked="${look.stretch()}" data-submits> Stretch contrast</label>
@if(raw)
  <label>Width <input type="number" name="width" min="1" value="${look.width() == 0 ? "" : String.valueOf(look.width())}" placeholder="square"></label>
  <label><input type="checkbox" name="order" value="big" checked="${look.bigEndian()}" data-submits> Big-endian</label>
@endif
<button>Apply</button>
