package org.freefactory.local;

import static javax.servlet.http.HttpServletResponse.SC_FORBIDDEN;

import java.io.IOException;
import java.util.Map;
import javax.servlet.Filter;
import javax.servlet.FilterChain;
import javax.servlet.FilterConfig;
import javax.servlet.ServletException;
import javax.servlet.ServletRequest;
import javax.servlet.ServletResponse;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.http.FilterContainer;
import org.apache.hadoop.http.FilterInitializer;
import org.freefactory.rpc.HostNames;
import org.freefactory.rpc.LimitSettings;

/**
 * Keeps other sites out of the pages of YARN and MapReduce. Their scripts run in the owner's
 * browser, so the account behind the connection does not give them away.
 */
public final class HostHeaderFilter implements Filter {
  private final HostNames names =
      new HostNames(ConnectionGuard.onLoopback(null), new Configuration(), true);

  /** Adds the filter to every path of a Hadoop web server. */
  public static final class Initializer extends FilterInitializer {
    @Override
    public void initFilter(FilterContainer container, Configuration configuration) {
      container.addGlobalFilter("host-header", HostHeaderFilter.class.getName(), Map.of());
    }
  }

  @Override
  public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    HttpServletRequest http = (HttpServletRequest) request;
    String origin = http.getHeader("Origin");
    if (!names.admit(http)) {
      refuse(
          response,
          "This server does not answer to that name; see the setting " + LimitSettings.HOST_NAMES);
    } else if (origin != null && !origin.endsWith("://" + http.getHeader("Host"))) {
      // Hadoop's /jmx tells browsers that any site may read it.
      refuse(response, "This server does not answer the pages of other sites");
    } else {
      chain.doFilter(request, response);
    }
  }

  private static void refuse(ServletResponse response, String reason) throws IOException {
    ((HttpServletResponse) response).setStatus(SC_FORBIDDEN);
    response.setContentType("text/plain; charset=utf-8");
    response.getWriter().println(reason);
  }

  @Override
  public void init(FilterConfig unused) {}

  @Override
  public void destroy() {}
}
