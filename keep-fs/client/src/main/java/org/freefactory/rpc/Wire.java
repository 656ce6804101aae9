package org.freefactory.rpc;

import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import org.apache.http.HttpException;
import org.apache.http.HttpResponse;
import org.apache.http.impl.DefaultBHttpClientConnection;
import org.apache.http.impl.DefaultConnectionReuseStrategy;
import org.apache.http.protocol.BasicHttpContext;
import org.apache.http.protocol.HttpContext;
import org.apache.http.protocol.HttpRequestExecutor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One open connection, which carries one request at a time. */
final class Wire {
  private static final Logger LOG = LoggerFactory.getLogger(Wire.class);
  private static final HttpRequestExecutor EXECUTOR = new HttpRequestExecutor();
  private static final int BUFFER = 16 << 10;

  /**
   * After this long a rest, the server may have closed its end. Finding out takes a millisecond.
   */
  private static final long TRUSTED_NANOS = Duration.ofSeconds(2).toNanos();

  private final Socket socket;
  private final DefaultBHttpClientConnection connection = new DefaultBHttpClientConnection(BUFFER);
  private final HttpContext context = new BasicHttpContext();
  private volatile long idleSince;

  /**
   * Takes a connected socket.
   *
   * @param layered the same socket, or TLS on top of it
   */
  Wire(Socket socket, Socket layered) throws IOException {
    this.socket = socket;
    connection.bind(layered);
  }

  Socket socket() {
    return socket;
  }

  /** Returns the reply as soon as its head has come. */
  HttpResponse send(Exchange exchange, int timeoutMillis) throws IOException {
    connection.setSocketTimeout(timeoutMillis);
    try {
      return EXECUTOR.execute(exchange.request(), connection, context);
    } catch (HttpException e) {
      throw new IOException("its reply is not HTTP: " + e.getMessage(), e);
    }
  }

  /** Notes that a reply has been read to its end, and returns whether another may follow. */
  boolean rest(HttpResponse reply) {
    idleSince = System.nanoTime();
    return DefaultConnectionReuseStrategy.INSTANCE.keepAlive(reply, context);
  }

  boolean hasRested(long nanos) {
    return System.nanoTime() - idleSince > nanos;
  }

  boolean isStale() {
    return hasRested(TRUSTED_NANOS) && connection.isStale();
  }

  /** Closes a socket without waiting for anything that is yet to be sent. */
  static void cut(Socket socket) {
    try (socket) {
      socket.setSoLinger(true, 0);
    } catch (IOException e) {
      LOG.trace("The socket was closed already", e);
    }
  }
}
