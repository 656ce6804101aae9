package org.freefactory.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static javax.servlet.http.HttpServletResponse.SC_FORBIDDEN;
import static javax.servlet.http.HttpServletResponse.SC_NOT_FOUND;

import java.io.IOException;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.servlet.ServletException;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import javax.servlet.http.HttpServletResponseWrapper;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.PreEncodedHttpField;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.handler.HandlerWrapper;

/**
 * Where every request to a {@link WebServer} arrives. Only those for Hadoop's beans go on through
 * Hadoop's filters, which would cost a small call more than its own work.
 */
final class Porch extends HandlerWrapper {
  static final String BEANS = "/jmx";

  private static final HttpField NO_SNIFFING =
      new PreEncodedHttpField("X-Content-Type-Options", "nosniff");
  private static final HttpField NO_CACHING =
      new PreEncodedHttpField(HttpHeader.CACHE_CONTROL, "no-cache");

  private record Mount(String prefix, HttpServlet servlet) {}

  private final AddressList monitors;
  private final HostNames hosts;
  private final Pulse pulse;
  private final List<Mount> mounts = new ArrayList<>();
  private final Lingering lingering = new Lingering();

  Porch(AddressList monitors, HostNames hosts, Pulse pulse, Map<String, HttpServlet> servlets) {
    this.hosts = hosts;
    this.pulse = pulse;
    this.monitors = monitors;
    servlets.forEach((path, servlet) -> mounts.add(new Mount(path.replace("*", ""), servlet)));
  }

  @Override
  public void handle(
      String target, Request raw, HttpServletRequest request, HttpServletResponse response)
      throws IOException, ServletException {
    if (!hosts.admit(raw)) {
      reply(
          raw,
          SC_FORBIDDEN,
          "This server does not answer to that name; see the setting "
              + LimitSettings.HOST_NAMES
              + "\n");
    } else if (target.equals("/health")) {
      health(raw);
    } else if (!target.equals(BEANS) && !target.equals("/prom")) {
      raw.setHandled(true);
      serve(target, raw);
    } else if (!monitors.allows(Gate.origin(request))) {
      reply(
          raw, SC_FORBIDDEN, "Your address is not in the setting " + LimitSettings.MONITORS + "\n");
    } else if (target.equals(BEANS)) {
      super.handle(target, raw, request, withoutSharing(response));
    } else {
      reply(raw, HttpServletResponse.SC_OK, new Gauges(pulse).prometheus());
    }
  }

  /** Hadoop would let a page on any site read its beans. */
  private static HttpServletResponse withoutSharing(HttpServletResponse response) {
    return new HttpServletResponseWrapper(response) {
      @Override
      public void setHeader(String name, String value) {
        if (!name.startsWith("Access-Control-")) {
          super.setHeader(name, value);
        }
      }
    };
  }

  private void health(Request request) throws IOException {
    String state;
    int status = HttpServletResponse.SC_OK;
    try {
      state = pulse.health().state();
    } catch (IOException e) {
      state = String.valueOf(e.getMessage());
      status = HttpServletResponse.SC_SERVICE_UNAVAILABLE;
    }
    request.getResponse().setHeader(Release.HEADER, Release.version());
    request.getResponse().setDateHeader("Date", System.currentTimeMillis());
    reply(request, status, state + "\n");
  }

  private static void reply(Request request, int status, String text) throws IOException {
    request.setHandled(true);
    HttpServletResponse response = request.getResponse();
    response.setStatus(status);
    response.setContentType("text/plain; charset=utf-8");
    request.getResponse().getHttpFields().add(NO_SNIFFING);
    response.getOutputStream().write(text.getBytes(UTF_8));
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
