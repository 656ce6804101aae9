package org.freefactory.blockserver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;
import static org.freefactory.blockserver.Samples.MIB;
import static org.freefactory.blockserver.Samples.flipByte;
import static org.freefactory.blockserver.Samples.fresh;
import static org.freefactory.blockserver.Wire.text;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.Socket;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.security.MessageDigest;
import java.util.HexFormat;
import org.freefactory.manifest.Locator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RoutesTest {
  private static final String FOO = "acbd18db4cc2f85cedef654fccc4a4d8";
  private static final FileTime LONG_AGO = FileTime.fromMillis(1_000_000);

  private static BlockCluster cluster;
  private static Wire wire;

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    cluster = new BlockCluster(directory, 1);
    wire = cluster.wire("keep-1");
  }

  @AfterAll
  static void stop() throws IOException {
    cluster.close();
  }

  @Test
  void blockIsAPlainFileNamedByItsMd5() throws Exception {
    HttpResponse<String> reply =
        wire.put(FOO, "foo".getBytes(UTF_8), "Content-Type", "application/x-www-form-urlencoded");

    assertThat(reply.body()).isEqualTo(FOO + "+3\n");
    assertThat(cluster.volume("keep-1").resolve("durable/ac/" + FOO)).hasContent("foo");
    assertThat(wire.send("GET", FOO + "+3+Zunknown@hint").body()).isEqualTo("foo");
    assertThat(wire.send("HEAD", FOO + "+3").headers().firstValue("Content-Length")).hasValue("3");
  }

  @ParameterizedTest
  @CsvSource({
    "bytes=2-4, 206, 234, bytes 2-4/10",
    "bytes=7-, 206, 789, bytes 7-9/10",
    "bytes=-2, 206, 89, bytes 8-9/10",
    "bytes=-99, 206, 0123456789, bytes 0-9/10",
    "bytes=8-99999999999999999999, 206, 89, bytes 8-9/10",
    "bytes=4-2, 200, 0123456789,",
    "'bytes=0-1,4-5', 200, 0123456789,",
    "bytes=10-, 416, the block has 10 bytes,",
    "bytes=-0, 416, the block has 10 bytes,"
  })
  void rangesAreThoseOfHttp(String range, int status, String body, String contentRange)
      throws Exception {
    HttpResponse<String> reply =
        wire.send("GET", store("0123456789".getBytes(UTF_8)), "Range", range);

    assertThat(reply.statusCode()).isEqualTo(status);
    assertThat(reply.body().strip()).isEqualTo(body);
    assertThat(reply.headers().firstValue("Content-Range").orElse(null)).isEqualTo(contentRange);
  }

  @ParameterizedTest
  @CsvSource({
    "GET, 00000000000000000000000000000000+3, 404",
    "HEAD, 00000000000000000000000000000000+3, 404",
    "GET, acbd18db4cc2f85cedef654fccc4a4d8+4, 404",
    "GET, d41d8cd98f00b204e9800998ecf8427e+0, 200",
    "PUT, d41d8cd98f00b204e9800998ecf8427e, 200",
    "PUT, 00000000000000000000000000000000, 400",
    "PUT, 00000000000000000000000000000000+3, 404",
    "GET, ACBD18DB4CC2F85CEDEF654FCCC4A4D8+3, 400",
    "GET, volume.properties, 400",
    "GET, '', 400",
    "GET, index/xyz, 400",
    "DELETE, acbd18db4cc2f85cedef654fccc4a4d8+3, 405",
    "POST, acbd18db4cc2f85cedef654fccc4a4d8+3/offer, 400",
    "POST, acbd18db4cc2f85cedef654fccc4a4d8+3/other, 404"
  })
  void requestWithoutABodyGetsItsStatus(String method, String path, int status) throws Exception {
    store("foo".getBytes(UTF_8));

    assertThat(wire.send(method, path).statusCode()).isEqualTo(status);
  }

  @Test
  void wrongDigestStoresNothing() throws Exception {
    Locator claimed = Locator.of(fresh(100));
    byte[] bytes = fresh(MIB);

    HttpResponse<String> reply = wire.put(claimed.md5(), bytes);

    assertThat(reply.statusCode()).isEqualTo(400);
    assertThat(reply.body()).contains("wrong digest", Locator.of(bytes).md5().toString());
    assertThat(wire.send("GET", "index").body())
        .doesNotContain(claimed.md5().toString(), Locator.of(bytes).md5().toString());
    assertThat(temporaries()).isEmptyDirectory();
  }

  @Test
  void oversizedBlockIsRefusedBeforeItsBytes() throws Exception {
    try (Socket socket = wire.begin("PUT", FOO, Locator.MAX_SIZE + 1)) {
      assertThat(Wire.statusLine(socket)).contains("413");
    }
  }

  @Test
  void bodyMayComeInChunks() throws Exception {
    byte[] bytes = fresh(MIB + 1);
    Locator block = Locator.of(bytes);

    HttpResponse<String> reply =
        wire.send(
            "PUT",
            block.md5(),
            BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(bytes)));

    assertThat(reply.body()).isEqualTo(block + "\n");
    assertThat(file(block)).hasBinaryContent(bytes);
  }

  @Test
  void brokenUploadNeverShowsAndLeavesNothing() throws Exception {
    byte[] bytes = fresh(2 * MIB);
    Locator block = Locator.of(bytes);
    try (Socket socket = wire.begin("PUT", block.md5(), bytes.length)) {
      socket.getOutputStream().write(bytes, 0, bytes.length - 1);
      await().untilAsserted(() -> assertThat(temporaries()).isNotEmptyDirectory());
      assertThat(wire.send("GET", block).statusCode()).isEqualTo(404);
    }

    await().untilAsserted(() -> assertThat(temporaries()).isEmptyDirectory());
    assertThat(file(block)).doesNotExist();
  }

  @Test
  void stalledClientsDoNotHoldUpTheDisk() throws Exception {
    Locator large = store(fresh(40 * MIB));
    byte[] other = fresh(8 * MIB);
    try (Socket upload = wire.begin("PUT", Locator.of(other).md5(), other.length);
        Socket download = wire.begin("GET", large, 0)) {
      upload.getOutputStream().write(other, 0, other.length / 2);
      assertThat(Wire.statusLine(download)).contains("200");

      assertThat(wire.send("GET", store(other)).body().equals(text(other))).isTrue();

      // It is still being served, so the others did not get through by its timing out.
      upload.getOutputStream().write(other, other.length / 2, other.length / 2);
      assertThat(Wire.statusLine(upload)).contains("200");
    }
  }

  @Test
  void indexListsBlocksWithTheirTimesAndEndsInAnEmptyLine() throws Exception {
    Locator block = store(fresh(5000));
    Locator scratch = store(fresh(10), "Keep-Class", "scratch");
    Files.setLastModifiedTime(file(block), LONG_AGO);
    String md5 = block.md5().toString();

    assertThat(wire.send("GET", "index").body())
        .matches("([0-9a-f]{32}\\+\\d+ \\d+\n)+\n")
        .contains(block + " 1000000\n", scratch + " ");
    assertThat(wire.send("GET", "index/" + md5.charAt(0)).body())
        .matches("(" + md5.charAt(0) + ".*\n)+\n")
        .contains(md5);
    assertThat(wire.send("GET", "index/" + md5.substring(0, 9)).body())
        .isEqualTo(block + " 1000000\n\n");
    assertThat(wire.send("GET", "index/000000000").body()).isEqualTo("\n");
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 100_000})
  void duplicateRefreshesTheTimeAndReplacesARottedCopy(int size) throws Exception {
    byte[] bytes = fresh(size);
    Path file = file(store(bytes));
    Files.setLastModifiedTime(file, LONG_AGO);
    store(bytes);
    assertThat(Files.getLastModifiedTime(file)).isGreaterThan(LONG_AGO);

    flipByte(file, 50);
    store(bytes, "Keep-Class", "scratch");

    assertThat(file).hasBinaryContent(bytes);
  }

  @Test
  void collisionIsRefusedAndTheFirstBlockStays() throws Exception {
    Samples.Twins twins = Samples.twins(200);
    Locator block = store(twins.first());

    assertThat(wire.put(block.md5(), twins.second()).statusCode()).isEqualTo(409);
    assertThat(file(block)).hasBinaryContent(twins.first());
  }

  @Test
  void plainGetNeverGivesRottedBytes() throws Exception {
    Locator small = store(fresh(100));
    Locator large = store(fresh(9 * MIB));
    flipByte(file(small), 5);
    flipByte(file(large), 8 * MIB + 5);

    assertThat(wire.send("GET", small).statusCode()).isEqualTo(500);
    assertThatIOException().isThrownBy(() -> wire.send("GET", large));
    assertThat(wire.send("GET", large).statusCode()).isEqualTo(404);
    assertThat(cluster.volume("keep-1").resolve("damaged/" + large.md5() + ".bad"))
        .hasSize(9 * MIB);
  }

  @Test
  void proofCountsOnceAndOnlyFromTheBytes() throws Exception {
    byte[] bytes = fresh(100_000);
    Locator block = store(bytes);
    String crc = HexFormat.of().toHexDigits(Samples.crc32c(bytes, 0, bytes.length));
    assertThat(wire.send("POST", block + "/offer", "Keep-Crc32c", "00000000").statusCode())
        .isEqualTo(404);
    assertThat(prove(block, offer(block, crc), fresh(bytes.length))).isEqualTo(404);
    assertThat(prove(block, "00".repeat(16), bytes)).isEqualTo(404);

    String nonce = offer(block, crc);

    assertThat(prove(block, nonce, bytes)).isEqualTo(200);
    assertThat(prove(block, nonce, bytes)).isEqualTo(404);
  }

  @Test
  void proofMayBeForSeveralServersIfThisOneIsAmongThem() throws Exception {
    byte[] bytes = fresh(100_000);
    Locator block = store(bytes);
    String crc = HexFormat.of().toHexDigits(Samples.crc32c(bytes, 0, bytes.length));
    String other = "ab".repeat(16);

    assertThat(prove(block, other + other, bytes)).isEqualTo(404);
    assertThat(prove(block, other.repeat(8) + offer(block, crc), bytes)).isEqualTo(404);
    assertThat(prove(block, other + offer(block, crc), fresh(bytes.length))).isEqualTo(404);
    String nonces = other + offer(block, crc) + other;
    assertThat(prove(block, nonces, bytes)).isEqualTo(200);
    assertThat(prove(block, nonces, bytes)).isEqualTo(404);
  }

  /** The range is more than the sockets hold, so the server has to wait for this reader. */
  @Test
  void longRangeReachesALateReaderWholeAndLeavesTheConnectionUsable() throws Exception {
    byte[] bytes = fresh(30 * MIB);
    Locator block = store(bytes);
    String head =
        "GET /%s HTTP/1.1\r\nHost: localhost\r\nKeep-Pass: %s\r\nKeep-Reader-Checks: 1\r\nRange: bytes=%s\r\n%s\r\n";

    try (Socket socket = new Socket(wire.server().getHost(), wire.server().getPort())) {
      String first = head.formatted(block, wire.pass(), "7-", "");
      String second = head.formatted(block, wire.pass(), "-" + MIB, "Connection: close\r\n");
      socket.getOutputStream().write((first + second).getBytes(UTF_8));
      store(fresh(20 * MIB));
      String replies = text(socket.getInputStream().readAllBytes());

      int body = replies.indexOf("\r\n\r\n") + 4;
      int end = body + bytes.length - 7;
      assertThat(replies.substring(0, body)).contains("Content-Length: " + (bytes.length - 7));
      assertThat(replies.startsWith(text(bytes).substring(7) + "HTTP/1.1 206", body)).isTrue();
      assertThat(replies.length() - replies.indexOf("\r\n\r\n", end) - 4).isEqualTo(MIB);
      assertThat(replies.endsWith(text(bytes).substring(29 * MIB))).isTrue();
    }
  }

  @Test
  void writeCannotBeUndoneOnceAnotherReliesOnIt() throws Exception {
    byte[] bytes = fresh(100);
    Locator block = Locator.of(bytes);
    String receipt =
        wire.put(block.md5(), bytes).headers().firstValue("Keep-Receipt").orElseThrow();
    assertThat(wire.send("POST", block + "/undo", "Keep-Receipt", "guess").statusCode())
        .isEqualTo(409);

    store(bytes);

    assertThat(wire.send("POST", block + "/undo", "Keep-Receipt", receipt).statusCode())
        .isEqualTo(409);
    assertThat(file(block)).exists();
  }

  private static String offer(Locator block, String crc) throws Exception {
    return wire.send("POST", block + "/offer", "Keep-Crc32c", crc).body().strip();
  }

  private static int prove(Locator block, String nonce, byte[] bytes) throws Exception {
    MessageDigest sha = MessageDigest.getInstance("SHA-256");
    sha.update(HexFormat.of().parseHex(nonce));
    String proof = HexFormat.of().formatHex(sha.digest(bytes));
    return wire.send("POST", block + "/prove", "Keep-Nonce", nonce, "Keep-Proof", proof)
        .statusCode();
  }

  private static Locator store(byte[] bytes, String... headers) throws Exception {
    return Locator.parse(wire.put(Locator.of(bytes).md5(), bytes, headers).body().strip());
  }

  private static Path file(Locator block) {
    return cluster.file("keep-1", "durable", block);
  }

  private static Path temporaries() {
    return cluster.volume("keep-1").resolve("tmp");
  }
}
