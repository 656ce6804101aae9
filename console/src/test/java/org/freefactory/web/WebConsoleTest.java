package org.freefactory.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import javax.imageio.ImageIO;
import org.apache.commons.io.IOUtils;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.AccessToken;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.blocks.Storage;
import org.freefactory.blockserver.Samples;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.job.JobId;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Keep;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.Right;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.freefactory.web.page.Links;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The console over plain HTTP, on a cluster with tokens whose superuser runs it. */
class WebConsoleTest {
  private static TestCluster cluster;
  private static WebConsole console;
  private static Keep keep;
  private static Surfer stranger;
  private static Surfer ann;

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    cluster = TestCluster.startWithTokens(directory, 2, Map.of("keep.upkeep.interval", "500ms"));
    console = consoleOf(cluster);
    keep = Keep.connect(cluster.configuration("ann"));
    stranger = new Surfer(console.uri(), "none=none");
    ann = logIn(cluster.token("ann", TokenKind.USER, Duration.ZERO));
  }

  @AfterAll
  static void stop() throws IOException {
    IOUtils.close(keep, console, cluster);
  }

  private static WebConsole consoleOf(TestCluster storage) throws IOException {
    Configuration configuration = storage.configuration();
    configuration.set(WebSettings.ADDRESS.name(), "127.0.0.1:0");
    configuration.set("ff.web.url", "http://alias.test");
    return WebConsole.start(configuration);
  }

  private static Surfer logIn(AccessToken token) throws Exception {
    return stranger.after(stranger.post("/login", "token=" + token.text()));
  }

  private static String store(String name, byte[] bytes) throws IOException {
    TreePath path = keep.resolve(name);
    keep.graft(path, keep.blocks().write(bytes, Storage.DURABLE), CreateOptions.OVERWRITE);
    return Links.to("", path).substring(1);
  }

  @Test
  void visitorsHaveTheirOwnRightsAndNeverTheConsoles() throws Exception {
    String path = store("private/scan.png", TestImages.encode("png", TestImages.ramp(4, 4)));
    Probe.chmod(keep, "private", 0700);
    Surfer bob = logIn(cluster.token("bob", TokenKind.USER, Duration.ZERO));

    for (String section : List.of("/data", "/file", "/image", "/manifest")) {
      assertThat(ann.get(section + path).statusCode()).as(section).isEqualTo(200);
      assertThat(bob.get(section + path).statusCode()).as(section).isEqualTo(403);
      assertThat(stranger.get(section + path).statusCode()).as(section).isEqualTo(401);
    }
    assertThat(bob.page("/search?q=scan")).doesNotContain("scan.png");
    assertThat(ann.page("/search?q=scan")).contains("scan.png");
    for (String address : List.of("/", "/jobs", "/cluster", "/run", "/search", "/zip/user/ann")) {
      assertThat(stranger.get(address).statusCode()).as(address).isEqualTo(401);
    }
  }

  @Test
  void closedFileIsClosedInEarlierVersions() throws Exception {
    Surfer bob = logIn(cluster.token("bob", TokenKind.USER, Duration.ZERO));
    try (Keep owner = Keep.connect(cluster.configuration("eve"))) {
      Key key = Probe.put(owner, "results", "f", "closed later");
      Probe.chmod(owner, "/user/eve", 0711);
      Probe.chmod(owner, "results", 0755);
      TreePath first = owner.resolve("results/.snapshot/@1");
      List<String> links =
          List.of(
              Links.to("file", first.child("f")),
              Links.to("zip", first),
              Links.to("manifest", first),
              Links.to("file", owner.resolve(key + "/f")));
      for (String link : links) {
        assertThat(bob.get(link).statusCode()).as(link).isEqualTo(200);
      }

      Probe.chmod(owner, "results/f", 0600);

      for (String link : links) {
        assertThat(bob.get(link).statusCode()).as(link).isIn(403, 404);
      }
    }
  }

  @Test
  void falseRevokedOrEndedCredentialsOpenNothing() throws Exception {
    AccessToken token = cluster.token("cat", TokenKind.USER, Duration.ZERO);
    Surfer leaving = logIn(token);
    Surfer staying = logIn(token);

    assertThat(stranger.post("/login", "token=" + Probe.altered(token.text())).statusCode())
        .isEqualTo(401);
    assertThat(stranger.get("/login?key=guess").statusCode()).isEqualTo(401);
    assertThat(stranger.get("/", "Authorization", "Bearer " + token.text()).statusCode())
        .isEqualTo(200);
    leaving.post("/logout", leaving.proof());
    assertThat(List.of(leaving.get("/").statusCode(), staying.get("/").statusCode()))
        .containsExactly(401, 200);
    try (Keep admin = Keep.connect(cluster.configuration())) {
      admin.tokens().revoke(token.id());
    }
    assertThat(staying.get("/").statusCode()).isEqualTo(401);
  }

  @Test
  void onlyAPublishedNameNeedsNoLoginWhateverTheModeOrTheConsolesHost(@TempDir Path directory)
      throws Exception {
    try (TestCluster trusting = TestCluster.start(directory, 1);
        WebConsole other = consoleOf(trusting);
        Keep owner = Keep.connect(trusting.configuration())) {
      for (Keep each : List.of(keep, owner)) {
        Surfer nobody = each == keep ? stranger : new Surfer(other.uri(), "none=none");
        Probe.put(each, "genome", "a", "ACGT");
        String file = Links.to("file", each.resolve("genome/a"));
        Probe.grant(each, "genome", "host:127.0.0.1", Right.READ, Right.LIST);
        assertThat(nobody.get(file).statusCode()).isEqualTo(401);

        Probe.grant(each, "genome", "anyone", Right.READ, Right.LIST);

        assertThat(nobody.get(file).body()).asString(UTF_8).isEqualTo("ACGT");
        assertThat(nobody.page(Links.data(each.resolve("genome")))).contains("published");
      }
    }
  }

  @Test
  void anotherSiteCanNeitherPostNorReadByAReboundName() throws Exception {
    assertThat(ann.post("/logout", "").statusCode()).isEqualTo(403);
    assertThat(ann.post("/logout", ann.proof(), "Origin", "http://127.0.0.1:1").statusCode())
        .isEqualTo(403);
    assertThat(ann.post("/login", "token=x", "Sec-Fetch-Site", "same-site").statusCode())
        .isEqualTo(403);
    assertThat(ann.get("/login?next=//other.test").headers().firstValue("Location")).contains("/");

    for (URI server :
        List.of(
            console.uri(), cluster.controllerUri(), keep.blocks().roster().live().get(0).uri())) {
      for (String address : List.of("/health", "/jmx", "/prom", "/")) {
        assertThat(rawReply(server, address, "rebound.test"))
            .startsWith("HTTP/1.1 403")
            .contains("does not answer to that name");
      }
      assertThat(rawReply(server, "/jmx", "localhost"))
          .startsWith("HTTP/1.1 200")
          .doesNotContain("Access-Control");
    }
  }

  @Test
  void consoleAnswersToTheNameThatItIsPublishedUnder() throws IOException {
    assertThat(rawReply(console.uri(), "/health", "alias.test")).startsWith("HTTP/1.1 200");
  }

  @Test
  void anothersJobIsNeverRunAgainAndADamagedOneHidesNoOther() throws Exception {
    Surfer bob = logIn(cluster.token("bob", TokenKind.USER, Duration.ZERO));
    JobId id = JobId.at(Instant.now());
    store(".jobs/" + id + "/request.avro", new byte[] {1});

    HttpResponse<byte[]> reply =
        bob.post(Links.job("ann", id.text()), bob.proof() + "&action=again");

    assertThat(reply.statusCode()).isEqualTo(403);
    assertThat(reply.body()).asString(UTF_8).contains("Only ann can run");
    assertThat(ann.page("/jobs")).contains("Job " + id + " is left out");
  }

  private static String rawReply(URI server, String address, String host) throws IOException {
    try (Socket socket = new Socket(server.getHost(), server.getPort())) {
      socket
          .getOutputStream()
          .write("GET %s HTTP/1.0\r\nHost: %s\r\n\r\n".formatted(address, host).getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }

  @Test
  void downloadResumesOnlyTheSameBytes() throws Exception {
    String file = "/file" + store("digits \"é\r\n.html", "0123456789".getBytes(UTF_8));
    HttpResponse<byte[]> whole = ann.get(file);
    String tag = whole.headers().firstValue("ETag").orElseThrow();

    assertThat(whole.headers().firstValue("Content-Type")).contains("application/octet-stream");
    assertThat(whole.headers().firstValue("Content-Disposition").orElseThrow())
        .startsWith("attachment")
        .endsWith("digits%20%22%C3%A9%0D%0A.html");
    assertThat(ann.get(file, "Range", "bytes=7-", "If-Range", tag).body())
        .asString(UTF_8)
        .isEqualTo("789");
    assertThat(ann.get(file, "Range", "bytes=2-99").headers().firstValue("Content-Range"))
        .contains("bytes 2-9/10");
    assertThat(ann.get(file, "Range", "bytes=-20").body()).hasSize(10);
    assertThat(ann.get(file, "Range", "bytes=10-").statusCode()).isEqualTo(416);
    assertThat(ann.get(file, "If-None-Match", tag).statusCode()).isEqualTo(304);
    store("digits \"é\r\n.html", "abcdefghij".getBytes(UTF_8));
    assertThat(ann.get(file, "Range", "bytes=7-", "If-Range", tag).body()).hasSize(10);
  }

  @Test
  void zipManifestAndDifferenceAreThoseOfTheName() throws Exception {
    Probe.put(keep, "reads", "a", "one", "gone", "old");
    Key key = Probe.put(keep, "reads", "a", "two", "d/é", "three");
    assertThat(
            Manifest.read(new ByteArrayInputStream(ann.get("/manifest/user/ann/reads").body()))
                .key())
        .isEqualTo(key);
    keep.mkdirs(keep.resolve("reads/empty"));

    Map<String, String> files = new HashMap<>();
    try (ZipInputStream zip =
        new ZipInputStream(new ByteArrayInputStream(ann.get("/zip/user/ann/reads").body()))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        files.put(entry.getName(), new String(zip.readAllBytes(), UTF_8));
      }
    }

    assertThat(files).isEqualTo(Map.of("a", "two", "d/é", "three", "empty/", ""));
    assertThat(ann.page("/diff/user/ann/reads?from=1&to=2").replaceAll("<[^>]*>", " "))
        .containsPattern("a\\s+changed\\s+d/é\\s+added\\s+gone\\s+removed");
  }

  @Test
  void hugeDirectoryComesInPages() throws Exception {
    TreeBuilder tree = new TreeBuilder();
    IntStream.range(0, 100_000)
        .forEach(number -> tree.append(TreePath.of("f%05d".formatted(number)), FileContent.EMPTY));
    keep.graft(keep.resolve("many"), tree.build());

    assertThat(ann.page("/data/user/ann/many"))
        .contains(">f00199<", "after=f00199")
        .doesNotContain("f00200");
    assertThat(ann.page("/data/user/ann/many?from=f99900"))
        .contains(">f99900<", ">f99999<")
        .doesNotContain(">f99899<", "Next page");
  }

  @Test
  void previewsTakeOffCompressionAndStayText() throws Exception {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write("<b>read</b>\n".repeat(100_000).getBytes(UTF_8));
    }

    assertThat(ann.page("/data" + store("a.gz", packed.toByteArray())))
        .contains("&lt;b&gt;read", "first 64 KiB")
        .doesNotContain("<b>");
    assertThat(ann.page("/data" + store("cut.gz", Arrays.copyOf(packed.toByteArray(), 40))))
        .contains("truncated or damaged");
    assertThat(ann.page("/data" + store("long.gz", Arrays.copyOf(packed.toByteArray(), 3 << 20))))
        .contains("first 64 KiB");
    assertThat(ann.page("/data" + store("binary", new byte[9]))).contains("not text");
    assertThat(ann.page("/data/user/ann/nothing")).contains("No such file or directory");
  }

  @ParameterizedTest
  @ValueSource(strings = {"tiff", "jp2", "raw"})
  void sixteenBitsAreShownAsTheyAreOrStretched(String format) throws Exception {
    ByteBuffer raw = ByteBuffer.allocate(2 * 64 * 32).order(ByteOrder.LITTLE_ENDIAN);
    IntStream.range(0, 64 * 32).forEach(pixel -> raw.putShort((short) (1000 + 10 * (pixel % 64))));
    byte[] bytes =
        format.equals("raw")
            ? raw.array()
            : TestImages.encode(format.replace("jp2", "jpeg2000"), TestImages.ramp(64, 32));
    String image = "/image" + store("ramp." + format, bytes) + "?width=64";

    assertThat(ends(image)).containsExactly(4, 6);
    assertThat(ends(image + "&stretch=on")).containsExactly(0, 255);
  }

  private static List<Integer> ends(String address) throws Exception {
    BufferedImage shown = ImageIO.read(new ByteArrayInputStream(ann.get(address).body()));
    return List.of(
        shown.getRaster().getSample(0, 0, 0),
        shown.getRaster().getSample(shown.getWidth() - 1, 0, 0));
  }

  @Test
  void fileOfSeveralImagesIsAStack() throws Exception {
    String path =
        store(
            "stack.tif", TestImages.encode("tiff", TestImages.ramp(8, 8), TestImages.ramp(600, 9)));

    assertThat(ann.page("/data" + path + "?page=1")).contains("2 of 2", "600 × 9 pixels, 16 bits");
    assertThat(
            ImageIO.read(
                    new ByteArrayInputStream(
                        ann.get("/image" + path + "?page=1&size=small").body()))
                .getWidth())
        .isEqualTo(200);
  }

  @Test
  void imageThatClaimsToBeHugeIsRefusedByItsHeader() throws Exception {
    byte[] png = TestImages.encode("png", TestImages.ramp(8, 8));
    ByteBuffer.wrap(png).putInt(16, 40_000).putInt(20, 40_000);
    byte[] jp2 = TestImages.encode("jpeg2000", TestImages.ramp(8, 8));
    int stream = HexFormat.of().formatHex(jp2).indexOf("ff4fff51") / 2;
    ByteBuffer.wrap(jp2).putInt(stream + 8, 40_000).putInt(stream + 12, 40_000);

    for (String path : List.of(store("huge.png", png), store("huge.jp2", jp2))) {
      assertThat(ann.get("/image" + path).statusCode()).isEqualTo(422);
      assertThat(ann.page("/data" + path)).contains("too large to show");
    }
  }

  @Test
  void searchTakesSpacesAndQuotes() throws Exception {
    store("noted", new byte[1]);
    keep.edit(Tags.edit(keep.resolve("noted"), "note", "a, b"));

    assertThat(ann.page("/search?q=" + Links.encode("size >= 1 note=\"a, b\"")))
        .contains("/user/ann/noted");
    assertThat(ann.page("/search?q=" + Links.encode("size > 1 note='a, b'")))
        .doesNotContain("/user/ann/noted");
  }

  @Test
  void emptyFieldIsAMissingKnob() throws Exception {
    assertThat(ann.post("/run", ann.proof() + "&function=grep&knob.pattern=&input=none").body())
        .asString(UTF_8)
        .containsPattern("role=\"alert\">[^<]*pattern");
  }

  @Test
  void functionIsNeverAPathOnTheConsolesMachine() throws Exception {
    assertThat(ann.page("/run?function=/bin/sh")).contains("There is no function");
  }

  @Test
  void pageAndMonitorsHaveTheSameFigures() throws Exception {
    byte[] bytes = Samples.fresh(8 << 20);
    store("one", bytes);
    store("two", bytes);
    URI server = keep.blocks().roster().live().get(0).uri();

    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> figure(cluster.controllerUri(), "keep_controller_saved_bytes") > 0);
    assertThat(figure(cluster.controllerUri(), "keep_controller_live_servers")).isEqualTo(2);
    assertThat(figure(server, "keep_block_server_written_bytes"))
        .isGreaterThanOrEqualTo(bytes.length);
    assertThat(Probe.get(cluster.controllerUri() + "/jmx?qry=Hadoop:service=Keep,*").body())
        .contains("\"LiveServers\" : 2", "SavedBytes");
    assertThat(ann.page("/cluster")).contains(">active<", "keep-1", cluster.volume(1).toString());
    assertThat(List.of(console.uri(), server, cluster.controllerUri()))
        .map(uri -> rawReply(uri, "/health", "localhost").replaceFirst("(?s).*\r\n", "").strip())
        .containsExactly("serving", "serving", "active");
  }

  private static long figure(URI server, String name) throws Exception {
    return Long.parseLong(
        Probe.get(server + "/prom").body().replaceFirst("(?s).*\n" + name + " (\\d+).*", "$1"));
  }
}
