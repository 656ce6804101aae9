package org.freefactory.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class SocketDiagnosticsTest extends AccountLookupTest {
  @BeforeAll
  static void requireKernelSupport() throws IOException {
    Path netlink = Path.of("/proc/net/netlink");
    assumeTrue(
        Files.exists(netlink)
            && Files.readAllLines(netlink).stream().anyMatch(row -> row.matches("\\S+ +4 .*")),
        "Needs a kernel with sock_diag");
  }

  @Override
  boolean isSameAccount(InetSocketAddress local, InetSocketAddress remote) {
    return new SocketDiagnostics().isSameAccount(local, remote);
  }

  @Test
  void listenersAreNotTakenForTheEndsOfAConnection() throws IOException {
    try (ServerSocket one = new ServerSocket();
        ServerSocket other = new ServerSocket()) {
      one.bind(ConnectionGuard.onLoopback(null));
      other.bind(ConnectionGuard.onLoopback(null));

      assertThat(
              isSameAccount(
                  (InetSocketAddress) one.getLocalSocketAddress(),
                  (InetSocketAddress) other.getLocalSocketAddress()))
          .isFalse();
    }
  }
}
