package org.freefactory.rpc;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.http.HttpHost;
import org.apache.http.client.config.RequestConfig;
import org.apache.http.config.ConnectionConfig;
import org.apache.http.config.RegistryBuilder;
import org.apache.http.config.SocketConfig;
import org.apache.http.conn.socket.ConnectionSocketFactory;
import org.apache.http.conn.socket.PlainConnectionSocketFactory;
import org.apache.http.conn.ssl.DefaultHostnameVerifier;
import org.apache.http.conn.ssl.SSLConnectionSocketFactory;
import org.apache.http.conn.util.PublicSuffixMatcher;
import org.apache.http.impl.client.CloseableHttpClient;
import org.apache.http.impl.client.HttpClients;
import org.apache.http.impl.conn.PoolingHttpClientConnectionManager;
import org.apache.http.protocol.HttpContext;
import org.jspecify.annotations.Nullable;

/** Makes HTTP clients for links inside a cluster. */
public final class Connections {
  private static final int CONNECT_TIMEOUT_MILLIS = 5000;
  private static final int MOST_PER_SERVER = 256;

  private Connections() {}

  /**
   * Returns a client that keeps connections open and has no threads of its own. It never retries or
   * follows a redirect: that is for the caller to decide.
   *
   * @param timeout how long a server may stay silent
   */
  public static CloseableHttpClient open(Configuration configuration, Duration timeout) {
    PoolingHttpClientConnectionManager pool =
        new PoolingHttpClientConnectionManager(
            RegistryBuilder.<ConnectionSocketFactory>create()
                .register("http", PlainConnectionSocketFactory.INSTANCE)
                .register("https", new SecureSockets(configuration))
                .build());
    pool.setDefaultMaxPerRoute(MOST_PER_SERVER);
    pool.setMaxTotal(16 * MOST_PER_SERVER);
    pool.setDefaultSocketConfig(SocketConfig.custom().setTcpNoDelay(true).build());
    pool.setDefaultConnectionConfig(ConnectionConfig.custom().setBufferSize(16 << 10).build());
    return HttpClients.custom()
        .setConnectionManager(pool)
        .setDefaultRequestConfig(limits(timeout))
        // Only cookies need the public suffix list, and loading it slows every command's start.
        .setPublicSuffixMatcher(new PublicSuffixMatcher(List.of()))
        .setUserAgent("free-factory")
        .disableAutomaticRetries()
        .disableRedirectHandling()
        .disableCookieManagement()
        .disableContentCompression()
        .disableAuthCaching()
        .disableConnectionState()
        .build();
  }

  static RequestConfig limits(Duration timeout) {
    int millis = (int) Math.min(timeout.toMillis(), Integer.MAX_VALUE);
    return RequestConfig.custom()
        .setConnectTimeout(Math.min(millis, CONNECT_TIMEOUT_MILLIS))
        .setConnectionRequestTimeout(millis)
        .setSocketTimeout(millis)
        .setAuthenticationEnabled(false)
        .build();
  }

  /**
   * Loads TLS when it is first needed. A server's certificate must have the name that was asked
   * for.
   */
  private static final class SecureSockets extends PlainConnectionSocketFactory {
    private final Configuration configuration;
    private @Nullable SSLConnectionSocketFactory tls;

    SecureSockets(Configuration configuration) {
      this.configuration = configuration;
    }

    private synchronized SSLConnectionSocketFactory tls() throws IOException {
      if (tls == null) {
        tls =
            new SSLConnectionSocketFactory(
                Tls.client(configuration), new DefaultHostnameVerifier());
      }
      return tls;
    }

    @Override
    public Socket connectSocket(
        int timeout,
        Socket socket,
        HttpHost host,
        InetSocketAddress remote,
        InetSocketAddress local,
        HttpContext context)
        throws IOException {
      return tls().connectSocket(timeout, socket, host, remote, local, context);
    }
  }
}
