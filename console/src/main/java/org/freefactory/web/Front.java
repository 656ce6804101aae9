package org.freefactory.web;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.eclipse.jetty.server.Request;
import org.freefactory.accounts.AccountSettings;
import org.freefactory.rpc.AddressList;
import org.freefactory.rpc.Gate;
import org.freefactory.rpc.UnauthenticatedException;
import org.freefactory.web.cluster.ClusterPage;
import org.freefactory.web.data.Browser;
import org.freefactory.web.data.Downloads;
import org.freefactory.web.data.NamePages;
import org.freefactory.web.data.Pictures;
import org.freefactory.web.data.SearchPage;
import org.freefactory.web.jobs.JobPages;
import org.freefactory.web.jobs.NewJob;
import org.freefactory.web.login.Visitors;
import org.freefactory.web.page.Page;
import org.freefactory.web.page.Problem;
import org.freefactory.web.page.Visit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The console's one door: every request is checked and routed here, and every failure answered. */
@SuppressWarnings("serial")
final class Front extends HttpServlet {
  private static final Logger LOG = LoggerFactory.getLogger(Front.class);

  /** Even if a name or a log line were ever taken for markup, no script of it would run. */
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
          + " form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

  /** What a route needs of its visitor. */
  private enum Need {
    NOTHING,
    /** A login, unless the path is published. */
    READER,
    LOGIN
  }

  private record Route(Need need, Page page) {}

  private final Visitors visitors;
  private final AddressList clients;
  private final LoginPages login;
  private final Map<String, Route> routes = new HashMap<>();

  Front(Configuration configuration, Visitors visitors) {
    this.visitors = visitors;
    clients = new AddressList(AccountSettings.CLIENTS, configuration);
    login = new LoginPages(visitors);
    Pictures pictures = new Pictures();
    JobPages jobs = new JobPages(configuration);
    NewJob newJob = new NewJob(configuration);
    add(
        Need.NOTHING,
        Map.of(
            "GET assets",
            Assets::serve,
            "GET login",
            login::show,
            "POST login",
            login::enter,
            "GET track",
            jobs::track));
    add(
        Need.READER,
        Map.of(
            "GET data", new Browser(pictures, visitors.nobody().keep())::show,
            "GET file", Downloads::file,
            "GET zip", Downloads.fewAtOnce(Downloads::zip),
            "GET manifest", Downloads.fewAtOnce(Downloads::manifest),
            "GET image", pictures::serve));
    add(
        Need.LOGIN,
        Map.of(
            "GET ", NamePages::names,
            "GET versions", NamePages::versions,
            "GET diff", NamePages::difference,
            "GET search", SearchPage::show,
            "GET jobs", jobs::show,
            "POST jobs", jobs::control,
            "GET run", newJob::form,
            "POST run", newJob::submit,
            "GET cluster", new ClusterPage(configuration)::show,
            "POST logout", login::leave));
  }

  private void add(Need need, Map<String, Page> pages) {
    pages.forEach((route, page) -> routes.put(route, new Route(need, page)));
  }

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    protect(response);
    Visit visit = new Visit(request, response, visitors.nobody());
    try {
      clients.check(Gate.origin(request));
      String method = request.getMethod().equals("HEAD") ? "GET" : request.getMethod();
      visit = new Visit(request, response, visitors.identify(request, response));
      Route route = routes.get(method + " " + visit.section());
      if (route == null) {
        throw new FileNotFoundException("The console has no such page");
      }
      if (method.equals("POST")) {
        checkOwnForm(visit, route);
      }
      if (route.need() == Need.LOGIN && !visit.visitor().isKnown()) {
        login.ask(visit, "");
      } else {
        visit.answerBy(route.page());
      }
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      fail(visit, e);
    }
  }

  private static void protect(HttpServletResponse response) {
    response.setHeader("Content-Security-Policy", POLICY);
    response.setHeader("Cross-Origin-Resource-Policy", "same-origin");
    response.setHeader("Referrer-Policy", "same-origin");
    response.setHeader("X-Content-Type-Options", "nosniff");
    response.setHeader("Cache-Control", "private, no-cache");
  }

  /** A cookie goes with forms from any port of this host, so it alone proves nothing. */
  private static void checkOwnForm(Visit visit, Route route) throws AccessControlException {
    String site = visit.request().getHeader("Sec-Fetch-Site");
    String origin = visit.request().getHeader("Origin");
    boolean own =
        site != null
            ? site.equals("same-origin")
            : origin == null || origin.endsWith("://" + visit.request().getHeader("Host"));
    boolean needsProof = route.need() == Need.LOGIN && visit.visitor().isKnown();
    if (!own || (needsProof && !visit.visitor().proves(visit.parameter("proof")))) {
      throw new AccessControlException(
          "This form is not from the console's own page, or is from an earlier login. Reload the page.");
    }
  }

  private void fail(Visit visit, Throwable failure) throws IOException {
    HttpServletResponse response = visit.response();
    if (response.isCommitted()) {
      // Too late for a status. A reply that ends early cannot be taken for a whole one.
      LOG.info("A reply was cut short: {}", failure.toString());
      Request.getBaseRequest(visit.request()).getHttpChannel().abort(failure);
      return;
    }
    response.reset();
    protect(response);
    boolean stranger =
        !visit.visitor().isKnown() && visit.request().getMethod().matches("GET|HEAD");
    if (failure instanceof UnauthenticatedException && visit.visitor().isKnown()) {
      visitors.end(visit.request(), response);
      login.ask(
          new Visit(visit.request(), response, visitors.nobody()),
          String.valueOf(failure.getMessage()));
    } else if (stranger
        && failure instanceof AccessControlException
        && clients.allows(Gate.origin(visit.request()))) {
      login.ask(visit, "");
    } else {
      Problem problem = Problem.of(failure);
      if (problem.status() == HttpServletResponse.SC_INTERNAL_SERVER_ERROR) {
        LOG.warn("A page failed", failure);
      }
      visit.fail(problem);
    }
  }
}
