package org.freefactory.rpc;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.Deque;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.http.HttpResponse;
import org.apache.http.conn.ConnectTimeoutException;
import org.apache.http.conn.ssl.DefaultHostnameVerifier;
import org.apache.http.conn.ssl.SSLConnectionSocketFactory;
import org.apache.http.protocol.BasicHttpContext;
import org.apache.http.util.EntityUtils;
import org.freefactory.access.AccessSettings;
import org.jspecify.annotations.Nullable;

/**
 * An HTTP client for links inside a cluster. It keeps connections open and has no threads of its
 * own. It never retries or follows a redirect: that is for the caller to decide. Safe for use by
 * many threads.
 *
 * <p>HttpCore speaks the protocol. HttpClient's layers above it cost more than the round trip of a
 * small call, and at debug level they would log every pass and every byte.
 */
public final class Connections implements Closeable {
  private static final int CONNECT_TIMEOUT_MILLIS = 5000;
  private static final int MOST_PER_SERVER = 256;

  /** Reads a reply, whose body is valid only during the call. */
  @FunctionalInterface
  public interface Parser<T> {
    T parse(HttpResponse response) throws IOException;
  }

  private record Pool(Semaphore turns, Deque<Wire> idle) {}

  private final Configuration configuration;
  private final Duration timeout;
  private final boolean trustsNetwork;
  private final long longestRestNanos;
  private final Map<URI, Pool> pools = new ConcurrentHashMap<>();
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private @Nullable SSLConnectionSocketFactory tls;
  private volatile boolean closed;
  private volatile long sweptAt = System.nanoTime();

  /** Takes how long a server may stay silent. */
  public Connections(Configuration configuration, Duration timeout) {
    this.configuration = configuration;
    longestRestNanos = LimitSettings.IDLE.from(configuration).toNanos();
    this.timeout = timeout;
    trustsNetwork = AccessSettings.TRUST_NETWORK.from(configuration);
  }

  /**
   * Makes a request, and returns what the parser makes of the reply, whatever its status. A parser
   * that throws costs the connection.
   *
   * @throws UnauthenticatedException if a credential would leave this machine in the clear; nothing
   *     is sent
   */
  public <T> T send(Exchange exchange, Parser<T> parser) throws IOException {
    int millis = (int) Math.min(exchange.timeoutOr(timeout).toMillis(), Integer.MAX_VALUE);
    Pool pool =
        pools.computeIfAbsent(
            exchange.server(),
            server -> new Pool(new Semaphore(MOST_PER_SERVER), new ConcurrentLinkedDeque<>()));
    sweep();
    awaitTurn(pool, millis);
    try {
      Wire wire = lease(pool, exchange, millis);
      boolean reusable = false;
      try {
        exchange.attach(wire.socket());
        HttpResponse response = wire.send(exchange, millis);
        T result = parser.parse(response);
        EntityUtils.consume(response.getEntity());
        reusable = wire.rest(response);
        return result;
      } finally {
        if (exchange.detach() && reusable) {
          pool.idle().push(wire);
        } else {
          discard(wire.socket());
        }
      }
    } finally {
      pool.turns().release();
    }
  }

  /** A server that has gone or moved is never asked again, and its connections would stay. */
  private void sweep() {
    if (System.nanoTime() - sweptAt > longestRestNanos) {
      sweptAt = System.nanoTime();
      for (Pool pool : pools.values()) {
        for (Wire wire : pool.idle()) {
          if (wire.hasRested(longestRestNanos) && pool.idle().remove(wire)) {
            discard(wire.socket());
          }
        }
      }
    }
  }

  /** A thread that has been interrupted may still make a request, such as to clean up. */
  private static void awaitTurn(Pool pool, int millis) throws IOException {
    try {
      if (!pool.turns().tryAcquire()
          && !pool.turns().tryAcquire(millis == 0 ? Long.MAX_VALUE : millis, MILLISECONDS)) {
        throw new ConnectTimeoutException("all " + MOST_PER_SERVER + " connections to it are busy");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while waiting for a connection");
    }
  }

  private Wire lease(Pool pool, Exchange exchange, int millis) throws IOException {
    checkOpen();
    for (Wire wire = pool.idle().poll(); wire != null; wire = pool.idle().poll()) {
      if (!wire.isStale() && maySend(exchange, wire.socket().getInetAddress())) {
        return wire;
      }
      discard(wire.socket());
    }
    InetAddress[] addresses = InetAddress.getAllByName(exchange.server().getHost());
    if (!Stream.of(addresses).allMatch(address -> maySend(exchange, address))) {
      throw new UnauthenticatedException(
          "Refusing to send a token or pass to %s in the clear. Use https, with %s=true on the servers, or else set %s=true."
              .formatted(exchange.server(), AccessSettings.TLS, AccessSettings.TRUST_NETWORK));
    }
    for (int i = 0; ; i++) {
      try {
        return connect(exchange, addresses[i], Math.min(millis, CONNECT_TIMEOUT_MILLIS));
      } catch (SocketException | ConnectTimeoutException e) {
        if (i == addresses.length - 1) {
          throw e;
        }
      }
    }
  }

  private boolean maySend(Exchange exchange, InetAddress address) {
    return trustsNetwork
        || !exchange.hasCredential()
        || address.isLoopbackAddress()
        || "https".equals(exchange.server().getScheme());
  }

  private Wire connect(Exchange exchange, InetAddress address, int millis) throws IOException {
    URI server = exchange.server();
    boolean secure = "https".equals(server.getScheme());
    int port = server.getPort() >= 0 ? server.getPort() : secure ? 443 : 80;
    Socket socket = new Socket();
    sockets.add(socket);
    try {
      // Asked after the socket is listed, so that close() cannot miss it.
      checkOpen();
      exchange.attach(socket);
      socket.setTcpNoDelay(true);
      socket.setSoTimeout(millis);
      socket.connect(new InetSocketAddress(address, port), millis);
      return new Wire(
          socket,
          secure
              ? tls().createLayeredSocket(socket, server.getHost(), port, new BasicHttpContext())
              : socket);
    } catch (SocketTimeoutException e) {
      discard(socket);
      throw new ConnectTimeoutException("connect timed out");
    } catch (IOException | RuntimeException e) {
      discard(socket);
      throw e;
    }
  }

  /** Loads TLS when it is first needed. A certificate must have the name that was asked for. */
  private synchronized SSLConnectionSocketFactory tls() throws IOException {
    if (tls == null) {
      tls =
          new SSLConnectionSocketFactory(Tls.client(configuration), new DefaultHostnameVerifier());
    }
    return tls;
  }

  private void checkOpen() throws IOException {
    if (closed) {
      throw new IOException("this client is closed");
    }
  }

  private void discard(Socket socket) {
    sockets.remove(socket);
    Wire.cut(socket);
  }

  /** Makes the requests that are under way fail, and all later ones. */
  @Override
  public void close() {
    closed = true;
    sockets.forEach(this::discard);
  }
}
