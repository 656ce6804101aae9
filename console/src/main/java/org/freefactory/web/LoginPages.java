package org.freefactory.web;

import java.io.IOException;
import javax.servlet.http.HttpServletResponse;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.util.functional.CallableRaisingIOE;
import org.freefactory.web.login.Visitors;
import org.freefactory.web.page.Visit;

/** Logging in and out. */
public record LoginPages(Visitors visitors) {
  /**
   * The page that asks.
   *
   * @param next where the visitor was going
   */
  public record Form(String next, String problem, boolean takesLink, boolean takesTokens) {}

  /** Takes the link's secret, or a Kerberos ticket. */
  void show(Visit visit) throws IOException {
    String secret = visit.parameter("key");
    if (secret.isEmpty() && visit.visitor().isKnown()) {
      visit.redirect(next(visit));
    } else if (secret.isEmpty()) {
      ask(visit, "");
    } else {
      begin(visit, () -> visitors.byLink(secret));
    }
  }

  void enter(Visit visit) throws IOException {
    begin(visit, () -> visitors.byToken(visit.parameter("token").strip()));
  }

  private void begin(Visit visit, CallableRaisingIOE<String> credential) throws IOException {
    try {
      visitors.begin(credential.apply(), visit.request(), visit.response());
    } catch (AccessControlException e) {
      ask(visit, String.valueOf(e.getMessage()));
      return;
    }
    visit.redirect(next(visit));
  }

  void leave(Visit visit) throws IOException {
    visitors.end(visit.request(), visit.response());
    new Visit(visit.request(), visit.response(), visitors.nobody())
        .render(
            "login",
            "Log in",
            new Form("/", "", visitors.link().isPresent(), visitors.takesTokens()));
  }

  /** A browser that has a ticket answers by itself, and never shows the page. */
  void ask(Visit visit, String problem) throws IOException {
    visit.response().setStatus(HttpServletResponse.SC_UNAUTHORIZED);
    visit.response().setHeader("WWW-Authenticate", visitors.challenge());
    String next = visit.section().equals("login") ? next(visit) : visit.address();
    if (visit.wantsPage()) {
      visit.render(
          "login",
          "Log in",
          new Form(next, problem, visitors.link().isPresent(), visitors.takesTokens()));
    } else {
      visit.sendText(
          problem.isEmpty()
              ? "This needs a login. Only published files and directories need none."
              : problem);
    }
  }

  /** Only a path on this site will do. */
  private static String next(Visit visit) {
    String next = visit.parameter("next");
    return next.matches("/[a-z][!-~]*") ? next : "/";
  }
}
