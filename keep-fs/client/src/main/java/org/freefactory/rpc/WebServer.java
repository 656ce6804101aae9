package org.freefactory.rpc;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.management.ObjectName;
import javax.servlet.http.HttpServlet;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CommonConfigurationKeysPublic;
import org.apache.hadoop.http.HttpServer2;
import org.apache.hadoop.metrics2.util.MBeans;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.handler.HandlerWrapper;
import org.eclipse.jetty.servlet.ServletHandler;
import org.eclipse.jetty.servlet.ServletMapping;
import org.eclipse.jetty.webapp.AbstractConfiguration;
import org.eclipse.jetty.webapp.WebAppContext;
import org.freefactory.access.AccessSettings;

/**
 * Hadoop's HTTP server around some servlets of ours. Of Hadoop's own pages it keeps the figures,
 * for monitors; the others would show settings and stacks, and change log levels, for anyone.
 */
public final class WebServer implements Closeable {

  /** Several callers at their limits leave threads for the rest. */
  private static final int THREADS = 2048;

  /** Whom a server is meant for. */
  public enum Callers {
    PROGRAMS,
    BROWSERS
  }

  private final HttpServer2 server;
  private final URI uri;
  private final ObjectName bean;

  private WebServer(HttpServer2 server, URI uri, Pulse pulse) {
    bean = MBeans.register("Keep", pulse.kind() + "-" + uri.getPort(), new Gauges(pulse));
    this.server = server;
    this.uri = uri;
  }

  /**
   * Starts listening. The server's threads are daemons.
   *
   * @param address port 0 takes a free one
   * @param servlets by the start of their paths, such as {@code /v1/*}; none is inside another
   */
  public static WebServer start(
      InetSocketAddress address, Configuration configuration, Map<String, HttpServlet> servlets)
      throws IOException {
    return start(address, configuration, servlets, Pulse.plain("Server"), Callers.PROGRAMS);
  }

  /** The same, for a server that has its own health and figures. */
  public static WebServer start(
      InetSocketAddress address,
      Configuration configuration,
      Map<String, HttpServlet> servlets,
      Pulse pulse,
      Callers callers)
      throws IOException {
    if (address.isUnresolved()) {
      throw new IOException("Cannot listen on " + address.getHostString() + ": unknown host");
    }
    if (!address.getAddress().isLoopbackAddress()
        && !AccessSettings.TLS.from(configuration)
        && !AccessSettings.TRUST_NETWORK.from(configuration)) {
      throw new IOException(
          "Refusing to listen on %s: tokens and passes would cross the network in the clear. Set %s=true, or else %s=true."
              .formatted(
                  address.getHostString(), AccessSettings.TLS, AccessSettings.TRUST_NETWORK));
    }
    String scheme = AccessSettings.TLS.from(configuration) ? "https" : "http";
    HttpServer2 server =
        build(url(scheme, address.getAddress().getHostAddress(), address.getPort()), configuration);
    WebAppContext context = server.getWebAppContext();
    // There is no web.xml or WAR. This spares the scan for them, and a temporary directory.
    context.setConfigurations(new AbstractConfiguration[] {new AbstractConfiguration()});
    ServletHandler routes = context.getServletHandler();
    routes.setServletMappings(
        Stream.of(routes.getServletMappings())
            .filter(mapping -> List.of(mapping.getPathSpecs()).equals(List.of(Porch.BEANS)))
            .toArray(ServletMapping[]::new));

    // This also drops the request log, which would have the signatures in URLs.
    Server jetty = context.getServer();
    HostNames hosts =
        new HostNames(
            address,
            configuration,
            callers == Callers.BROWSERS || address.getAddress().isLoopbackAddress());
    HandlerWrapper door =
        new Porch(new AddressList(LimitSettings.MONITORS, configuration), hosts, pulse, servlets);
    jetty.setHandler(door);
    door.setHandler(context);

    // Before the start, or the first connections would not be watched.
    ConnectionWatch watch = new ConnectionWatch(configuration);
    for (Connector connector : jetty.getConnectors()) {
      HttpConnectionFactory http = connector.getConnectionFactory(HttpConnectionFactory.class);
      // Jetty's own 8 KiB would cost a system call for every 8 KiB of an upload.
      http.setInputBufferSize(64 << 10);
      // By default Jetty holds a request back until its body begins, and so would its refusal.
      http.getHttpConfiguration().setDelayDispatchUntilContent(false);
      http.getHttpConfiguration().setSendDateHeader(false);
      http.getHttpConfiguration().setSendServerVersion(false);
      http.addBean(watch);
    }
    server.start();
    for (Connector connector : jetty.getConnectors()) {
      watch.patrol(connector.getScheduler());
    }
    String host =
        address.getAddress().isAnyLocalAddress()
            ? InetAddress.getLocalHost().getCanonicalHostName()
            : address.getHostString();
    return new WebServer(
        server, url(scheme, host, requireNonNull(server.getConnectorAddress(0)).getPort()), pulse);
  }

  private static HttpServer2 build(URI endpoint, Configuration configuration) throws IOException {
    Configuration own = new Configuration(configuration);
    // A site's filters are for the pages of Hadoop's daemons.
    own.set(HttpServer2.FILTER_INITIALIZER_PROPERTY, "");
    own.setBoolean(CommonConfigurationKeysPublic.HADOOP_HTTP_METRICS_ENABLED, false);
    own.setIfUnset(HttpServer2.HTTP_MAX_THREADS_KEY, Integer.toString(THREADS));
    own.setLong(HttpServer2.HTTP_IDLE_TIMEOUT_MS_KEY, LimitSettings.IDLE.from(own).toMillis());
    HttpServer2.Builder builder =
        new HttpServer2.Builder().setName("keep").setConf(own).addEndpoint(endpoint);
    if (AccessSettings.TLS.from(own)) {
      builder.setSSLConf(Tls.server(own));
    }
    return builder.build();
  }

  private static URI url(String scheme, String host, int port) throws IOException {
    try {
      return new URI(scheme, null, host, port, null, null, null);
    } catch (URISyntaxException e) {
      throw new IOException("Cannot make a URL of the host name '" + host + "'", e);
    }
  }

  /** Where others reach this server. */
  public URI uri() {
    return uri;
  }

  @Override
  public void close() throws IOException {
    MBeans.unregister(bean);
    try {
      server.stop();
    } catch (Exception e) {
      throw new IOException("Cannot stop the server at " + uri, e);
    }
  }
}
