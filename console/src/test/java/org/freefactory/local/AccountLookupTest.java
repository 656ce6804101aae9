package org.freefactory.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.security.auth.module.UnixSystem;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProtocolFamily;
import java.net.StandardProtocolFamily;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.freefactory.rpc.PeerAccounts;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What any look-up of a connection's account must answer, here asked of {@link PeerAccounts}. */
@EnabledOnOs(OS.LINUX)
class AccountLookupTest {
  boolean isSameAccount(InetSocketAddress local, InetSocketAddress remote) {
    return PeerAccounts.isSameAccount(local, remote);
  }

  @ParameterizedTest
  @CsvSource({"INET,INET", "INET,INET6", "INET6,INET", "INET6,INET6"})
  void ownConnectionIsKnownInEitherTable(StandardProtocolFamily own, StandardProtocolFamily peer)
      throws IOException {
    assumeTrue(Files.exists(Path.of("/proc/net/tcp6")), "Needs IPv6");
    try (ServerSocketChannel listener = listen(own);
        SocketChannel caller = SocketChannel.open(peer)) {
      caller.connect(listener.getLocalAddress());
      try (SocketChannel accepted = listener.accept()) {
        assertThat(isSameAccount(accepted)).isTrue();
        caller.shutdownOutput();
        assertThat(isSameAccount(accepted)).isTrue();
      }
    }
  }

  @Test
  void callerThatHasClosedIsNobodysThoughItsRowMayNameRoot() throws IOException {
    try (ServerSocketChannel listener = listen(StandardProtocolFamily.INET)) {
      SocketChannel.open(listener.getLocalAddress()).close();
      try (SocketChannel accepted = listener.accept()) {
        assertThat(isSameAccount(accepted)).isFalse();
      }
    }
  }

  @Test
  void connectionThatIsNotAcceptedYetVouchesForNoEarlierOneBetweenItsPorts() throws IOException {
    try (ServerSocketChannel listener = listen(StandardProtocolFamily.INET);
        SocketChannel waiting = SocketChannel.open(listener.getLocalAddress())) {
      assertThat(
              isSameAccount(
                  (InetSocketAddress) waiting.getRemoteAddress(),
                  (InetSocketAddress) waiting.getLocalAddress()))
          .isFalse();
    }
  }

  @Test
  void anotherAccountIsToldApart() throws IOException {
    assumeTrue(new UnixSystem().getUid() == 0, "Needs root, to act as another account");
    try (ServerSocketChannel listener = listen(StandardProtocolFamily.INET)) {
      String call = "read </dev/tcp/127.0.0.1/" + listener.socket().getLocalPort();
      Process other = new ProcessBuilder("setpriv", "--reuid=65534", "bash", "-c", call).start();
      try (SocketChannel accepted = listener.accept()) {
        assertThat(isSameAccount(accepted)).isFalse();
        assertThat(other.isAlive()).isTrue();
      } finally {
        other.destroy();
      }
    }
  }

  private static ServerSocketChannel listen(ProtocolFamily family) throws IOException {
    return ServerSocketChannel.open(family)
        .bind(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0));
  }

  private boolean isSameAccount(SocketChannel accepted) throws IOException {
    return isSameAccount(
        (InetSocketAddress) accepted.getLocalAddress(),
        (InetSocketAddress) accepted.getRemoteAddress());
  }
}
