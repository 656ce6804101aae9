@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param org.freefactory.web.LoginPages.Form page
@template.layout(frame = frame, content = @`
  <div class="narrow">
    <h1>Log in</h1>
    @if(!page.problem().isEmpty())<p class="alert" role="alert">${page.problem()}</p>@endif
    @if(page.takesLink())
      @template.empty(text = "This console is opened by a private link. On its machine, get the link from:", command = "ff status")
    @endif
    @if(page.takesTokens())
      <form class="fields card" method="post" action="/login">
        <input type="hidden" name="next" value="${page.next()}">
        <label>Token
          <input type="password" name="token" required autofocus autocomplete="off">
          <small>An admin makes one with <code>ff token create</code>. With Kerberos, run <code>kinit</code> and reload.</small>
        </label>
        <div><button class="primary">Log in</button></div>
      </form>
    @endif
  </div>
`)
