package org.freefactory.rpc;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Map;
import javax.servlet.http.HttpServlet;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.http.HttpServer2;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.servlet.ServletHolder;
import org.eclipse.jetty.webapp.AbstractConfiguration;
import org.eclipse.jetty.webapp.WebAppContext;

/** Hadoop's HTTP server, with its {@code /jmx} and {@code /conf}, around some servlets of ours. */
public final class WebServer implements Closeable {
  private final HttpServer2 server;
  private final URI uri;

  private WebServer(HttpServer2 server, URI uri) {
    this.server = server;
    this.uri = uri;
  }

  /**
   * Starts listening. The server's threads are daemons.
   *
   * @param address port 0 takes a free one
   * @param servlets by path, such as {@code /v1/*}
   */
  public static WebServer start(
      InetSocketAddress address, Configuration configuration, Map<String, HttpServlet> servlets)
      throws IOException {
    if (address.isUnresolved()) {
      throw new IOException("Cannot listen on " + address.getHostString() + ": unknown host");
    }
    String bound = address.getAddress().getHostAddress();
    HttpServer2 server =
        new HttpServer2.Builder()
            .setName("keep")
            .setConf(configuration)
            .addEndpoint(url(bound, address.getPort()))
            .build();
    WebAppContext context = server.getWebAppContext();
    // There is no web.xml or WAR. This spares the scan for them, and a temporary directory.
    context.setConfigurations(new AbstractConfiguration[] {new AbstractConfiguration()});
    servlets.forEach((path, servlet) -> context.addServlet(new ServletHolder(servlet), path));
    server.start();
    for (Connector connector : context.getServer().getConnectors()) {
      // Jetty's own 8 KiB would cost a system call for every 8 KiB of an upload.
      connector.getConnectionFactory(HttpConnectionFactory.class).setInputBufferSize(64 << 10);
    }
    String host =
        address.getAddress().isAnyLocalAddress()
            ? InetAddress.getLocalHost().getCanonicalHostName()
            : address.getHostString();
    return new WebServer(
        server, url(host, requireNonNull(server.getConnectorAddress(0)).getPort()));
  }

  private static URI url(String host, int port) throws IOException {
    try {
      return new URI("http", null, host, port, null, null, null);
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
    try {
      server.stop();
    } catch (Exception e) {
      throw new IOException("Cannot stop the server at " + uri, e);
    }
  }
}
