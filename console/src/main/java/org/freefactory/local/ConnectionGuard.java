package org.freefactory.local;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.nio.channels.SocketChannel;
import java.util.HashSet;
import java.util.Set;
import org.apache.hadoop.io.IOUtils;
import org.freefactory.rpc.PeerAccounts;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a process's ports on loopback, and closed to every account but its own.
 *
 * @param http the ports on which a refused caller can be told why
 * @param shared the ports that are open to all accounts, since their servers verify who calls
 */
record ConnectionGuard(Set<Integer> http, Set<Integer> shared) {
  private static final Logger LOG = LoggerFactory.getLogger(ConnectionGuard.class);
  private static final String REASON =
      "This one-machine cluster answers only the account that started it\n";
  private static final String REFUSAL =
      "HTTP/1.1 403 Forbidden\r\nConnection: close\r\nContent-Type: text/plain\r\nContent-Length: "
          + REASON.length()
          + "\r\n\r\n"
          + REASON;

  /**
   * Returns the guard of a cluster's daemons.
   *
   * @param verified whether Keep and the console ask for a token or a ticket. YARN stays closed
   *     even then, because it runs whatever it is given under the owner's account.
   */
  static ConnectionGuard of(Layout layout, boolean verified) {
    Set<Integer> http = new HashSet<>();
    Set<Integer> shared = new HashSet<>();
    for (Part part : layout.parts()) {
      Integer port = layout.ports().get(part.port("http"));
      if (port != null) {
        (verified && !part.role().isYarn() ? shared : http).add(port);
      }
    }
    return new ConnectionGuard(http, shared);
  }

  /** Fails on a system that does not tell who is behind a connection. */
  static void requireLookup() throws IOException {
    try (ServerSocket listener = new ServerSocket();
        Socket caller = new Socket()) {
      listener.bind(onLoopback(null));
      caller.connect(listener.getLocalSocketAddress());
      try (Socket accepted = listener.accept()) {
        if (!isOwners(accepted)) {
          throw new IOException(
              "Cannot close the cluster's ports to other accounts: /proc/net/tcp does not list"
                  + " this machine's connections. Use Linux with /proc mounted, or 'ff serve'.");
        }
      }
    }
  }

  /** Returns where to listen in place of the address that a server asks for. */
  static SocketAddress onLoopback(@Nullable SocketAddress wanted) {
    return new InetSocketAddress(
        Layout.HOST, wanted instanceof InetSocketAddress address ? address.getPort() : 0);
  }

  /**
   * Shuts a new connection down both ways if it is another account's. Its server then reads nothing
   * and closes it, as if the caller had left. Not every server copes with a channel that is closed.
   */
  void screen(SocketChannel accepted) {
    Socket socket = accepted.socket();
    if (shared.contains(socket.getLocalPort()) || isOwners(socket)) {
      return;
    }
    LOG.info("Refused a connection to port {}: not from this account", socket.getLocalPort());
    try {
      accepted.shutdownInput();
      if (http.contains(socket.getLocalPort())) {
        explain(accepted);
      }
      accepted.shutdownOutput();
    } catch (IOException e) {
      IOUtils.closeStream(accepted);
    }
  }

  private static void explain(SocketChannel refused) {
    try {
      // A new socket's buffer is empty, so this does not block.
      refused.write(US_ASCII.encode(REFUSAL));
    } catch (IOException e) {
      LOG.debug("The caller has left", e);
    }
  }

  private static boolean isOwners(Socket accepted) {
    return PeerAccounts.isSameAccount(
        (InetSocketAddress) accepted.getLocalSocketAddress(),
        (InetSocketAddress) accepted.getRemoteSocketAddress());
  }
}
