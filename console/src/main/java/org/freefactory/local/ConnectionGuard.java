package org.freefactory.local;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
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

/** Keeps a process's ports on loopback, and closed to every account but its own. Thread-safe. */
final class ConnectionGuard {
  private static final Logger LOG = LoggerFactory.getLogger(ConnectionGuard.class);

  /** It is a failure as Keep's clients read it, so that they report it and do not try again. */
  private static final String REASON =
      """
      {"kind": "DENIED", \
      "message": "This one-machine cluster answers only the account that started it"}
      """;

  private static final String REFUSAL =
      """
      HTTP/1.1 403 Forbidden\r
      Connection: close\r
      Content-Type: application/json\r
      Content-Length: %s\r
      \r
      %s"""
          .formatted(REASON.length(), REASON);

  private interface AccountLookup {
    boolean isSameAccount(InetSocketAddress local, InetSocketAddress remote);

    default boolean isOwners(Socket accepted) {
      return isSameAccount(
          (InetSocketAddress) accepted.getLocalSocketAddress(),
          (InetSocketAddress) accepted.getRemoteSocketAddress());
    }
  }

  private final Set<Integer> http;
  private final Set<Integer> shared;
  private volatile AccountLookup lookup = PeerAccounts::isSameAccount;

  /**
   * Guards all ports but the shared ones.
   *
   * @param http the ports on which a refused caller can be told why
   * @param shared the ports that are open to all accounts, since their servers verify who calls
   */
  ConnectionGuard(Set<Integer> http, Set<Integer> shared) {
    this.http = http;
    this.shared = shared;
  }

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
  void requireLookup() throws IOException {
    if (!knowsOwnConnection(lookup)) {
      throw new IOException(
          "Cannot close the cluster's ports to other accounts: /proc/net/tcp does not list this"
              + " machine's connections. The one-machine cluster needs Linux, with /proc mounted.");
    }
  }

  /** Changes to {@link SocketDiagnostics}, which takes a while to load, if the system has it. */
  void speedUp() throws IOException {
    try {
      AccountLookup direct = new SocketDiagnostics()::isSameAccount;
      if (knowsOwnConnection(direct)) {
        lookup = direct;
      } else {
        LOG.info("New connections are slower, since the kernel has no sock_diag");
      }
    } catch (LinkageError e) {
      LOG.info("New connections are slower, since native code cannot be loaded: {}", e.toString());
    }
  }

  private static boolean knowsOwnConnection(AccountLookup lookup) throws IOException {
    try (ServerSocket listener = new ServerSocket();
        Socket caller = new Socket(Proxy.NO_PROXY)) {
      listener.bind(onLoopback(null));
      caller.connect(listener.getLocalSocketAddress());
      try (Socket accepted = listener.accept()) {
        return lookup.isOwners(accepted);
      }
    }
  }

  /** Returns where to listen in place of the address that a server asks for. */
  @SuppressWarnings("AddressSelection") // The host is an address already.
  static InetSocketAddress onLoopback(@Nullable SocketAddress wanted) {
    return new InetSocketAddress(
        Layout.HOST, wanted instanceof InetSocketAddress address ? address.getPort() : 0);
  }

  /**
   * Shuts a new connection down both ways if it is another account's. Its server then reads nothing
   * and closes it, as if the caller had left. Not every server copes with a channel that is closed.
   */
  void screen(SocketChannel accepted) {
    Socket socket = accepted.socket();
    if (shared.contains(socket.getLocalPort()) || lookup.isOwners(socket)) {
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
}
