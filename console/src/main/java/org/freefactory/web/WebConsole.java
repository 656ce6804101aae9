package org.freefactory.web;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.net.NetUtils;
import org.freefactory.accounts.ServerStart;
import org.freefactory.job.JobSettings;
import org.freefactory.rpc.LimitSettings;
import org.freefactory.rpc.Pulse;
import org.freefactory.rpc.WebServer;
import org.freefactory.web.login.Visitors;

/** A running web console. Its threads are daemons. */
public final class WebConsole implements Closeable {
  private final WebServer server;
  private final Visitors visitors;

  private WebConsole(WebServer server, Visitors visitors) {
    this.server = server;
    this.visitors = visitors;
  }

  /** Starts listening. Nothing is asked of the cluster before the first visit. */
  public static WebConsole start(Configuration configuration) throws IOException {
    System.getProperties().putIfAbsent("java.awt.headless", "true");
    InetSocketAddress address =
        NetUtils.createSocketAddr(
            WebSettings.ADDRESS.from(configuration), -1, WebSettings.ADDRESS.name());
    ServerStart.prepare(address, configuration);
    Visitors visitors = new Visitors(configuration, address.getHostString());
    try {
      Pulse pulse = new Pulse("Web", () -> "serving", () -> Map.of("Sessions", visitors.count()));
      Front front = new Front(configuration, visitors);
      return new WebConsole(
          WebServer.start(
              address,
              answeringToItsUrl(configuration),
              Map.of("/*", front),
              pulse,
              WebServer.Callers.BROWSERS),
          visitors);
    } catch (IOException | RuntimeException e) {
      visitors.close();
      throw e;
    }
  }

  private static Configuration answeringToItsUrl(Configuration configuration) {
    List<String> names = new ArrayList<>(LimitSettings.HOST_NAMES.from(configuration));
    Optional.ofNullable(URI.create(JobSettings.WEB_URL.from(configuration)).getHost())
        .ifPresent(names::add);
    Configuration own = new Configuration(configuration);
    own.set(LimitSettings.HOST_NAMES.name(), String.join(",", names));
    return own;
  }

  public URI uri() {
    return server.uri();
  }

  /** Returns the address to open: the link that logs in, if there is one. */
  public String link() {
    return visitors.link().map(link -> link.at(uri().toString())).orElse(uri().toString());
  }

  @Override
  public void close() throws IOException {
    try (visitors) {
      server.close();
    }
  }
}
