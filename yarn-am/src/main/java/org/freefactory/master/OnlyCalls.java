package org.freefactory.master;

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
import org.freefactory.rpc.Dispatcher;

/** Shuts the pages that Hadoop adds to every server, such as {@code /conf} and {@code /stacks}. */
public final class OnlyCalls extends FilterInitializer implements Filter {
  @Override
  public void initFilter(FilterContainer container, Configuration configuration) {
    container.addGlobalFilter("only-calls", OnlyCalls.class.getName(), Map.of());
  }

  @Override
  public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    if (Dispatcher.PATH.equals(((HttpServletRequest) request).getServletPath() + "/*")) {
      chain.doFilter(request, response);
    } else {
      ((HttpServletResponse) response).setStatus(HttpServletResponse.SC_FORBIDDEN);
    }
  }

  @Override
  public void init(FilterConfig configuration) {}

  @Override
  public void destroy() {}
}
