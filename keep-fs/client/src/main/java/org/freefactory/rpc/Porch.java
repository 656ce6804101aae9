package org.freefactory.rpc;

import static javax.servlet.http.HttpServletResponse.SC_FORBIDDEN;
import static javax.servlet.http.HttpServletResponse.SC_NOT_FOUND;

import java.io.IOException;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.servlet.ServletException;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.PreEncodedHttpField;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.handler.HandlerWrapper;

/**
 * Where every request to a {@link WebServer} arrives. Only those for Hadoop's figures go on through
 * Hadoop's filters, which would cost a small call more than its own work.
 */
final class Porch extends HandlerWrapper {
  static final Set<String> FIGURES = Set.of("/jmx", "/prom");

  private static final HttpField NO_SNIFFING =
      new PreEncodedHttpField("X-Content-Type-Options", "nosniff");
  private static final HttpField NO_CACHING =
      new PreEncodedHttpField(HttpHeader.CACHE_CONTROL, "no-cache");

  private record Mount(String prefix, HttpServlet servlet) {}

  private final AddressList monitors;
  private final List<Mount> mounts = new ArrayList<>();
  private final Lingering lingering = new Lingering();

  Porch(AddressList monitors, Map<String, HttpServlet> servlets) {
    this.monitors = monitors;
    servlets.forEach((path, servlet) -> mounts.add(new Mount(path.replace("*", ""), servlet)));
  }

  @Override
  public void handle(
      String target, Request raw, HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    if (!FIGURES.contains(target)) {
      raw.setHandled(true);
      serve(target, raw);
    } else if (monitors.allows(Gate.origin(request))) {
      super.handle(target, raw, request, response);
    } else {
      raw.setHandled(true);
      response.setStatus(SC_FORBIDDEN);
    }
  }

  private void serve(String target, Request request) throws IOException, ServletException {
    for (Mount mount : mounts) {
      if (target.startsWith(mount.prefix())) {
        request.setPathInfo(target.substring(mount.prefix().length() - 1));
        request.getResponse().getHttpFields().add(NO_SNIFFING);
        request.getResponse().getHttpFields().add(NO_CACHING);
        mount.servlet().service(request, request.getResponse());
        if (request.getResponse().getHttpOutput().isClosed()
            && request.getHttpChannel().getEndPoint().getTransport()
                instanceof SocketChannel socket) {
          lingering.await(socket);
        }
        return;
      }
    }
    request.getResponse().setStatus(SC_NOT_FOUND);
  }

  @Override
  protected void doStop() throws Exception {
    lingering.close();
    super.doStop();
  }
}
