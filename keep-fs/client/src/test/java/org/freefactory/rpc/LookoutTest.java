package org.freefactory.rpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.Audience;
import org.freefactory.rpc.wire.Empty;
import org.junit.jupiter.api.Test;

/** The time-outs are an hour, so no call here can end by one. */
class LookoutTest {
  private static final Call<Empty, Empty> WORK =
      Call.of("work", Audience.ANYONE, Empty.class, Empty.class);

  @Test
  void serverThatHangsIsLeftOnceAnotherIsReady() throws IOException {
    Dispatcher ready = TestCalls.dispatcher();
    AtomicInteger calls = new AtomicInteger();
    ready.on(WORK, (who, request) -> count(calls));
    try (ServerSocket frozen = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
        WebServer successor = serve(() -> ready);
        Caller caller =
            caller(URI.create("http://127.0.0.1:" + frozen.getLocalPort()), successor.uri())) {
      caller.call(WORK, new Empty());

      assertThat(calls).hasValue(1);
    }
  }

  @Test
  void longCallGoesOnWhileTheOtherStandsBy() throws IOException {
    AtomicInteger glances = new AtomicInteger();
    AtomicInteger calls = new AtomicInteger();
    Dispatcher slow = TestCalls.dispatcher();
    slow.on(
        WORK,
        (who, request) -> {
          await().atMost(Duration.ofMinutes(1)).until(() -> glances.get() >= 2);
          return count(calls);
        });
    Supplier<Dispatcher> standingBy =
        () -> {
          glances.incrementAndGet();
          return Dispatcher.idle("standing by");
        };
    try (WebServer active = serve(() -> slow);
        WebServer standby = serve(standingBy);
        Caller caller = caller(active.uri(), standby.uri())) {
      caller.call(WORK, new Empty(), Duration.ZERO);

      assertThat(calls).hasValue(1);
    }
  }

  private static Empty count(AtomicInteger calls) {
    calls.incrementAndGet();
    return new Empty();
  }

  private static WebServer serve(Supplier<Dispatcher> routes) throws IOException {
    return WebServer.start(
        new InetSocketAddress("127.0.0.1", 0),
        new Configuration(),
        Map.of(Dispatcher.PATH, Dispatcher.changing(routes)));
  }

  private static Caller caller(URI... servers) throws IOException {
    Configuration configuration = new Configuration();
    configuration.set("keep.call.timeout", "1h");
    return TestCalls.caller(configuration, servers);
  }
}
