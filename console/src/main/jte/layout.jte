@import org.freefactory.web.page.Show
@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param gg.jte.Content content
!{boolean jobs = frame.section().equals("jobs") || frame.section().equals("run");}
!{boolean data = frame.section().matches("|data|versions|diff");}
<!DOCTYPE html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${frame.title()} · Free Factory</title>
  <link rel="icon" href="/assets/icon.svg">
  <link rel="stylesheet" href="/assets/console.css">
  <script src="/assets/console.js" defer></script>
</head>
<body>
  <a class="skip" href="#main">Skip to the content</a>
  <header>
    <a class="brand" href="/"><img src="/assets/icon.svg" alt="" width="22" height="22">Free Factory</a>
    @if(!frame.user().isEmpty())
      <nav aria-label="Sections">
        <a href="/" aria-current="${String.valueOf(data)}">Data</a>
        <a href="/search" aria-current="${String.valueOf(frame.section().equals("search"))}">Search</a>
        <a href="/jobs" aria-current="${String.valueOf(jobs)}">Jobs</a>
        <a href="/cluster" aria-current="${String.valueOf(frame.section().equals("cluster"))}">Cluster</a>
      </nav>
      <form class="who" method="post" action="/logout">
        <input type="hidden" name="proof" value="${frame.proof()}">
        <span>${Show.text(frame.user())}</span>
        <button class="plain">Log out</button>
      </form>
    @else
      <a class="who" href="/login">Log in</a>
    @endif
  </header>
  <main id="main">
    ${content}
  </main>
</body>
</html>
