package org.freefactory.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import com.sun.management.ThreadMXBean;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.Audience;
import org.freefactory.keep.wire.EditId;
import org.freefactory.keep.wire.EditRequest;
import org.freefactory.keep.wire.Extent;
import org.freefactory.keep.wire.RenewRequest;
import org.freefactory.keep.wire.Write;
import org.freefactory.manifest.Locator;
import org.freefactory.rpc.wire.Empty;
import org.freefactory.rpc.wire.Failure;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class LimitsTest {
  private static final Call<Failure, Empty> SMALL =
      Call.of("small", Audience.ANYONE, Failure.class, Empty.class);
  private static final Call<Failure, Empty> BULKY =
      Call.of("bulky", Audience.ANYONE, Failure.class, Empty.class).withBulk();
  private static final String HEAD =
      "POST /v1/small?user.name=mallory HTTP/1.1\r\nHost: localhost\r\nContent-Type: avro/binary\r\n";

  private final Configuration configuration = new Configuration();
  private final List<Closeable> parts = new ArrayList<>();
  private WebServer server;
  private Caller caller;

  private void start(String setting, String value) throws IOException {
    configuration.set(setting, value);
    Dispatcher dispatcher = TestCalls.dispatcher(configuration);
    dispatcher.on(SMALL, (who, request) -> new Empty());
    dispatcher.on(BULKY, (who, request) -> new Empty());
    server =
        WebServer.start(
            new InetSocketAddress("127.0.0.1", 0),
            configuration,
            Map.of(Dispatcher.PATH, dispatcher));
    caller = TestCalls.caller(configuration, server.uri());
    parts.addAll(List.of(caller, server));
  }

  @AfterEach
  void stop() throws IOException {
    for (Closeable part : parts) {
      part.close();
    }
  }

  private Socket begin(String text) throws IOException {
    Socket socket = new Socket(server.uri().getHost(), server.uri().getPort());
    parts.add(0, socket);
    socket.setSoTimeout(30_000);
    socket.getOutputStream().write(text.getBytes(UTF_8));
    return socket;
  }

  private static String statusLine(Socket socket) throws IOException {
    return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).readLine();
  }

  @Test
  void largeBodyOrHeadIsRefusedBeforeItIsRead() throws IOException {
    start("keep.limit.request", "4m");
    assertThat(statusLine(begin(HEAD + "Content-Length: 9000000000\r\n\r\n"))).contains("413");
    assertThat(statusLine(begin(HEAD + "Padding: " + "x".repeat(70_000) + "\r\n\r\n")))
        .contains("431");

    Failure large = new Failure("", "x".repeat(3 << 20));
    assertThatIOException()
        .isThrownBy(() -> caller.call(SMALL, large))
        .withMessage("The call 'small' may have 1 MiB at most");
    assertThatIOException()
        .isThrownBy(() -> caller.call(BULKY, new Failure(large.getMessage(), large.getMessage())))
        .withMessageContaining("4 MiB at most (the setting keep.limit.request");
    // More than the whole budget, so none of it can have leaked.
    for (long sent = 0; sent < Runtime.getRuntime().maxMemory() / 2; sent += 3 << 20) {
      assertThat(caller.call(BULKY, large)).isEqualTo(new Empty());
    }
  }

  @Test
  void callerAtItsLimitIsRefusedAndOthersGoOn() throws IOException {
    start("keep.limit.requests", "2");
    List<Socket> held = new ArrayList<>();
    for (int i = 0; i < 2; i++) {
      held.add(begin(HEAD + "Expect: 100-continue\r\nContent-Length: 10\r\n\r\n"));
      assertThat(statusLine(held.get(i))).contains("100");
    }
    assertThat(statusLine(begin(HEAD + "Content-Length: 0\r\n\r\n"))).contains("503");
    assertThat(caller.call(SMALL, new Failure("", ""), Duration.ZERO)).isEqualTo(new Empty());

    held.get(0).close();
    await()
        .untilAsserted(
            () ->
                assertThat(statusLine(begin(HEAD + "Content-Length: 0\r\n\r\n"))).contains("400"));
  }

  @Test
  void idleAndTricklingConnectionsAreClosed() throws IOException {
    start("keep.limit.idle", "1s");
    assertThat(statusLine(begin(""))).isNull();
    for (String start : List.of(HEAD + "Slow: ", HEAD + "Content-Length: 100000\r\n\r\n")) {
      OutputStream out = begin(start).getOutputStream();
      await()
          .atMost(Duration.ofSeconds(30))
          .pollInterval(Duration.ofMillis(50))
          .untilAsserted(() -> assertThatIOException().isThrownBy(() -> out.write('x')));
    }
  }

  @Test
  void connectionsOfOneAddressAreBounded() throws IOException {
    start("keep.limit.connections", "2");
    String ready = "POST /v1/none HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n";
    assertThat(statusLine(begin(ready))).contains("404");
    Socket second = begin(ready);
    assertThat(statusLine(second)).contains("404");
    assertThat(statusLine(begin(""))).isNull();
    second.close();
    assertThat(caller.call(SMALL, new Failure("", ""))).isEqualTo(new Empty());
  }

  @Test
  void avroThatClaimsMoreThanItHasIsRefused() throws IOException {
    Codec<RenewRequest> codec = Codec.of(RenewRequest.class);
    byte[] header = Arrays.copyOf(codec.encode(new RenewRequest(List.of())), 10);
    for (String rest : List.of("feffffff0702", "02feffffff07", "0102")) {
      byte[] body =
          ByteBuffer.allocate(10 + rest.length() / 2)
              .put(header)
              .put(HexFormat.of().parseHex(rest))
              .array();
      assertThatIOException()
          .isThrownBy(() -> codec.decodeCautiously(body))
          .withMessageContaining("Not a valid RenewRequest");
    }

    Schema endless =
        new Schema.Parser()
            .parse(
                "{\"type\":\"record\",\"name\":\"R\",\"fields\":[{\"name\":\"r\",\"type\":\"R\"}]}");
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try (DataFileWriter<Object> writer = new DataFileWriter<>(new GenericDatumWriter<>(endless))) {
      writer.create(endless, file).appendEncoded(ByteBuffer.allocate(1));
    }
    assertThatIOException()
        .isThrownBy(() -> codec.decodeCautiously(file.toByteArray()))
        .withMessageContaining("too many parts");
  }

  @Test
  void mutatedCallsAreReadOrRefusedInLittleMemory() throws IOException {
    Codec<EditRequest> codec = Codec.of(EditRequest.class);
    EditRequest sample =
        new EditRequest(
            new EditId("client", 1L, 1L),
            new Write(
                1L, "/a", "lease", 0L, List.of(new Extent(Locator.EMPTY.toString(), 0, 0)), true));
    ThreadMXBean thread = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    Random random = new Random(7);
    for (byte[] valid : List.of(codec.encode(sample), codec.encodeWithSchema(sample))) {
      assertThat(codec.decodeCautiously(valid)).isEqualTo(sample);
      int refused = 0;
      for (int round = 0; round < 2000; round++) {
        byte[] bytes =
            Arrays.copyOf(
                valid, random.nextInt(4) == 0 ? random.nextInt(1, valid.length + 9) : valid.length);
        int at =
            random.nextBoolean()
                ? random.nextInt(bytes.length)
                : Math.max(bytes.length - random.nextInt(1, 90), 0);
        Arrays.fill(
            bytes,
            at,
            Math.min(at + random.nextInt(1, 5), bytes.length),
            (byte) (random.nextBoolean() ? 0xfe : random.nextInt()));
        long before = thread.getCurrentThreadAllocatedBytes();
        try {
          codec.decodeCautiously(bytes);
        } catch (IOException e) {
          refused++;
        }
        assertThat(thread.getCurrentThreadAllocatedBytes() - before)
            .as("round %d", round)
            .isLessThan(32 << 20);
      }
      assertThat(refused).isBetween(500, 1999);
    }
  }
}
