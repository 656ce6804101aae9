package org.freefactory.rpc;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.net.InetAddress;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.conf.Configuration;
import org.eclipse.jetty.http.HttpParser;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.HttpConnection;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * Closes the connections that one address has too many of, and those whose request trickles in.
 * Jetty's own least rate would count the time that the server keeps a sender waiting. Under {@link
 * PeerAccounts#OWNER_ONLY} it also closes those of other accounts, before a byte is read.
 */
final class ConnectionWatch implements Connection.Listener {
  private static final int LEAST_BYTES_A_SECOND = 1024;

  /** How far a request had come at the last look. */
  private record Mark(long request, long bytes) {}

  private static final Mark BETWEEN_REQUESTS = new Mark(-1, 0);

  private final boolean ownerOnly;
  private final int mostForAnAddress;
  private final Duration window;
  private final Map<HttpConnection, InetAddress> addresses = new ConcurrentHashMap<>();
  private final Map<InetAddress, Integer> counts = new ConcurrentHashMap<>();
  private final Map<HttpConnection, Mark> marks = new ConcurrentHashMap<>();

  ConnectionWatch(Configuration configuration) {
    ownerOnly =
        System.getenv(PeerAccounts.OWNER_ONLY) != null
            || configuration.getBoolean(PeerAccounts.OWNER_ONLY, false);
    mostForAnAddress = LimitSettings.CONNECTIONS.from(configuration);
    window = LimitSettings.IDLE.from(configuration);
  }

  @Override
  public void onOpened(Connection connection) {
    if (connection instanceof HttpConnection http
        && http.getEndPoint().getRemoteAddress() != null) {
      InetAddress address = http.getEndPoint().getRemoteAddress().getAddress();
      addresses.put(http, address);
      marks.put(http, BETWEEN_REQUESTS);
      if (counts.merge(address, 1, Integer::sum) > mostForAnAddress
          || isRefused(http.getEndPoint())) {
        http.getEndPoint().close();
      }
    }
  }

  private boolean isRefused(EndPoint end) {
    return ownerOnly && !PeerAccounts.isSameAccount(end.getLocalAddress(), end.getRemoteAddress());
  }

  @Override
  public void onClosed(Connection connection) {
    InetAddress address = addresses.remove(connection);
    marks.remove(connection);
    if (address != null) {
      counts.compute(address, (same, count) -> count == null || count == 1 ? null : count - 1);
    }
  }

  /** Looks at every connection once a window, until the scheduler stops. */
  void patrol(Scheduler scheduler) {
    scheduler.schedule(
        () -> {
          marks.forEach(this::look);
          patrol(scheduler);
        },
        window.toMillis(),
        MILLISECONDS);
  }

  private void look(HttpConnection connection, Mark before) {
    HttpParser parser = connection.getParser();
    boolean awaited = !parser.isIdle() && connection.getEndPoint().isFillInterested();
    Mark now =
        awaited ? new Mark(connection.getMessagesOut(), connection.getBytesIn()) : BETWEEN_REQUESTS;
    marks.replace(connection, now);
    if (awaited
        && now.request() == before.request()
        && (parser.inHeaderState()
            || now.bytes() - before.bytes() < window.toSeconds() * LEAST_BYTES_A_SECOND)) {
      connection.getEndPoint().close();
    }
  }
}
