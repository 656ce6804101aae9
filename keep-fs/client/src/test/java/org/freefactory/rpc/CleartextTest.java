package org.freefactory.rpc;

import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.AccessToken;
import org.freefactory.rpc.wire.Empty;
import org.junit.jupiter.api.Test;

class CleartextTest {
  private final Configuration configuration = new Configuration();

  @Test
  void serverWithoutTlsStaysOnLoopback() {
    assertThatIOException()
        .isThrownBy(() -> WebServer.start(new InetSocketAddress(0), configuration, Map.of()))
        .withMessageContainingAll(
            "Refusing to listen", "keep.tls", "keep.insecure.trust.the.network");
  }

  /** The wildcard address is no loopback address, yet it leads to this test's own server. */
  @Test
  void tokenLeavesLoopbackInTheClearOnlyIfTheNetworkIsTrusted() throws IOException {
    try (WebServer server =
        WebServer.start(new InetSocketAddress("127.0.0.1", 0), configuration, Map.of())) {
      URI beyond = URI.create("http://0.0.0.0:" + server.uri().getPort());
      assertThatExceptionOfType(UnauthenticatedException.class)
          .isThrownBy(() -> call(beyond))
          .withMessageContainingAll("Refusing to send a token", "keep.insecure.trust.the.network");

      configuration.setBoolean("keep.insecure.trust.the.network", true);
      assertThatExceptionOfType(UnreachableException.class).isThrownBy(() -> call(beyond));
    }
  }

  private void call(URI server) throws IOException {
    try (Caller caller =
        new Caller(List.of(server), "it", AccessToken.generate("ann"), configuration)) {
      caller.call(Call.READY, new Empty(), Duration.ZERO);
    }
  }
}
