package org.freefactory.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.Audience;
import org.freefactory.rpc.wire.Empty;
import org.freefactory.rpc.wire.Failure;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class CallTest {
  private static final Call<Failure, Failure> ECHO =
      Call.of("echo", Audience.ANYONE, Failure.class, Failure.class);
  private static final Call<Empty, Empty> MISSING =
      Call.of("missing", Audience.ANYONE, Empty.class, Empty.class);
  private static final Call<Empty, Empty> WAKING =
      Call.of("waking", Audience.ANYONE, Empty.class, Empty.class);
  private static final AtomicInteger WAKING_CALLS = new AtomicInteger();

  private static WebServer server;

  @BeforeAll
  static void start() throws IOException {
    Dispatcher dispatcher = TestCalls.dispatcher();
    dispatcher.on(ECHO, (who, request) -> new Failure(who.user(), request.getMessage()));
    dispatcher.on(
        MISSING,
        (who, request) -> {
          throw new FileNotFoundException("No such file: /a\nb");
        });
    dispatcher.on(
        WAKING,
        (who, request) -> {
          if (WAKING_CALLS.incrementAndGet() < 3) {
            throw new UnavailableException("Not yet");
          }
          return request;
        });
    server =
        WebServer.start(
            new InetSocketAddress("127.0.0.1", 0),
            new Configuration(),
            Map.of(Dispatcher.PATH, dispatcher));
  }

  @AfterAll
  static void stop() throws IOException {
    server.close();
  }

  @Test
  void callMovesOnFromADeadServer() throws IOException {
    try (Caller caller = caller(deadAddress(), server.uri())) {
      assertThat(caller.call(ECHO, new Failure("", "é😀")))
          .isEqualTo(new Failure(caller.user(), "é😀"));
    }
  }

  @Test
  void exceptionKeepsItsTypeAndMessage() throws IOException {
    try (Caller caller = caller(server.uri())) {
      assertThatThrownBy(() -> caller.call(MISSING, new Empty()))
          .isExactlyInstanceOf(FileNotFoundException.class)
          .hasMessage("No such file: /a\nb");
    }
  }

  @Test
  void unavailableServerIsAskedAgain() throws IOException {
    try (Caller caller = caller(server.uri())) {
      caller.call(WAKING, new Empty());
    }
    assertThat(WAKING_CALLS).hasValue(3);
  }

  @Test
  void requestOfAnotherSchemaIsSentAgainWithIt() throws IOException {
    try (Caller caller = caller(server.uri())) {
      // Avro resolves any record to one without fields, so the handler is reached.
      assertThatThrownBy(
              () ->
                  caller.call(
                      Call.of("missing", Audience.ANYONE, Failure.class, Empty.class),
                      new Failure("", "")))
          .isInstanceOf(FileNotFoundException.class);
      assertThat(
              caller.call(
                  Call.of("echo", Audience.ANYONE, Failure.class, Empty.class),
                  new Failure("", "")))
          .isEqualTo(new Empty());
    }
  }

  @Test
  void unreachableControllerNamesTheSettingAndTheCause() throws IOException {
    URI dead = deadAddress();
    Configuration configuration = new Configuration();
    configuration.set("keep.controllers.lab", dead.toString());
    configuration.set("keep.call.patience", "100ms");
    try (Caller caller = Caller.toControllers("lab", configuration)) {
      assertThatThrownBy(() -> caller.call(MISSING, new Empty()))
          .hasMessageContainingAll("keep.controllers.lab", dead + ": Connection refused")
          .isInstanceOfSatisfying(
              UnreachableException.class, e -> assertThat(e.mayHaveArrived()).isFalse());
    }
    assertThatThrownBy(() -> Caller.toControllers("other", configuration))
        .hasMessageContaining("Unknown cluster 'other': set keep.controllers.other");
    configuration.set("keep.controllers.other", "word");
    assertThatThrownBy(() -> Caller.toControllers("other", configuration))
        .hasMessageContaining("takes URLs like http://head:7480, not 'word'");
  }

  @Test
  void jsonGetsJson() throws Exception {
    HttpResponse<String> reply = post("application/json", "{\"kind\":\"\",\"message\":\"hi\"}");
    assertThat(reply.body()).isEqualTo("{\"kind\":\"a<b\",\"message\":\"hi\"}\n");
    assertThat(post("application/json", "{").statusCode()).isEqualTo(400);
    assertThat(post("avro/binary", "").statusCode()).isEqualTo(400);
    assertThat(post("text/plain", "{}").statusCode()).isEqualTo(415);
  }

  @Test
  void jsonIsReadAsItsBinaryFormWouldBe() throws IOException {
    Codec<Failure> codec = Codec.of(Failure.class);
    Failure read = codec.decodeJson("{\"kind\":\"\\ud800\",\"message\":\"\"}".getBytes(UTF_8));
    assertThat(codec.decode(codec.encode(read))).isEqualTo(read);
  }

  @Test
  void quickCallGivesUpOnAServerThatHangs() throws IOException {
    try (ServerSocket hung = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        Caller caller = caller(URI.create("http://127.0.0.1:" + hung.getLocalPort()))) {
      assertThatThrownBy(() -> caller.callOnce(MISSING, new Empty(), Duration.ofMillis(50)))
          .hasMessageContaining("timed out")
          .isInstanceOfSatisfying(
              UnreachableException.class, e -> assertThat(e.mayHaveArrived()).isTrue());
    }
  }

  @Test
  void failureOfARetiredDispatcherIsTriedAgain() throws IOException {
    Dispatcher old = TestCalls.dispatcher();
    Dispatcher next = TestCalls.dispatcher();
    AtomicReference<Dispatcher> current = new AtomicReference<>(old);
    next.on(ECHO, (who, request) -> request);
    old.on(
        ECHO,
        (who, request) -> {
          old.retire();
          current.set(next);
          throw new IOException("Closed under my feet");
        });
    try (WebServer changing =
            WebServer.start(
                new InetSocketAddress("127.0.0.1", 0),
                new Configuration(),
                Map.of(Dispatcher.PATH, Dispatcher.changing(current::get)));
        Caller caller = caller(changing.uri())) {
      assertThat(caller.call(ECHO, new Failure("a", "b"))).isEqualTo(new Failure("a", "b"));
    }
  }

  private static HttpResponse<String> post(String type, String body) throws Exception {
    return HttpClient.newHttpClient()
        .send(
            HttpRequest.newBuilder(server.uri().resolve("/v1/echo?user.name=a%3Cb"))
                .header("Content-Type", type)
                .POST(HttpRequest.BodyPublishers.ofString(body))
                .build(),
            HttpResponse.BodyHandlers.ofString());
  }

  private static Caller caller(URI... servers) throws IOException {
    return TestCalls.caller(new Configuration(), servers);
  }

  private static URI deadAddress() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return URI.create("http://127.0.0.1:" + socket.getLocalPort());
    }
  }
}
