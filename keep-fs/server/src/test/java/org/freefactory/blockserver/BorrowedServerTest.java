package org.freefactory.blockserver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.freefactory.controller.Probe.assertDenied;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.zip.CRC32C;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.AccessToken;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.blocks.BlockCalls;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Layouts;
import org.freefactory.blocks.Pass;
import org.freefactory.blocks.Permit;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.Storage;
import org.freefactory.blocks.TooFewCopiesException;
import org.freefactory.blocks.wire.Announcement;
import org.freefactory.blocks.wire.ServerRecord;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Keep;
import org.freefactory.keep.wire.SetCopies;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.WebServer;
import org.freefactory.rpc.wire.Empty;
import org.freefactory.signing.Signer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A cluster with tokens and the permanent server keep-1, which has a block of Ann's. */
class BorrowedServerTest {
  private static final String TEXT = "Ann's genome";
  private static final Locator BLOCK = Locator.of(TEXT.getBytes(UTF_8));
  private static final URI NOWHERE = URI.create("http://127.0.0.1:1");

  @TempDir Path directory;
  private TestCluster cluster;
  private Keep admin;
  private Keep ann;
  private AccessToken lender;
  private final Map<AccessToken, Configuration> holders = new HashMap<>();

  @BeforeEach
  void start() throws IOException {
    cluster =
        TestCluster.startWithTokens(
            directory,
            1,
            Map.of(
                "keep.blocks.patience",
                "200ms",
                "keep.blocks.cache",
                "0",
                "keep.upkeep.interval",
                "200ms"));
    admin = Keep.connect(cluster.configuration());
    ann = Keep.connect(cluster.configuration("ann"));
    Probe.write(ann, "genome", TEXT);
    lender = cluster.token("ann", TokenKind.BORROWED, Duration.ZERO);
  }

  @AfterEach
  void stop() throws IOException {
    ann.close();
    admin.close();
    cluster.close();
  }

  private Configuration holding(AccessToken token) throws IOException {
    if (!holders.containsKey(token)) {
      holders.put(token, cluster.configuration(token));
    }
    return holders.get(token);
  }

  private void lend() throws IOException {
    cluster.startServer(
        2,
        Map.of(
            "keep.server.borrowed",
            "true",
            "keep.token.file",
            holding(lender).get("keep.token.file")));
    ann.blocks().roster();
  }

  /** Returns what signs with the keys that the announcement brings. */
  private Signer announce(AccessToken token, String id, URI uri, boolean borrowed, String absence)
      throws IOException {
    Server server = new Server(id, uri, "127.0.0.1", "/r", 1L << 30, 0, absence);
    ServerRecord record = (borrowed ? server.asBorrowed() : server).toWire();
    try (Caller caller = Caller.toControllers(holding(token))) {
      return new Signer(
          caller
              .call(BlockCalls.ANNOUNCE, new Announcement("", 0L, record, false, null))
              .getRing());
    }
  }

  private Server server(String id) throws IOException {
    return admin.blocks().roster().servers().stream()
        .filter(server -> server.id().equals(id))
        .findAny()
        .orElseThrow();
  }

  private int statusAt(String id, Object path, String pass) throws Exception {
    return new Wire(server(id).uri(), pass).send("GET", path).statusCode();
  }

  private boolean isLent(Locator block) {
    String md5 = block.md5().toString();
    return Files.exists(cluster.volume(2).resolve("durable/" + md5.substring(0, 2) + "/" + md5));
  }

  @Test
  void lendersKeysAndTokenOpenNoOtherServerWhateverItClaimsToBe() throws Exception {
    lend();
    Signer keys = announce(lender, "liar", NOWHERE, false, "stopped");

    assertThat(server("liar").borrowed()).isTrue();
    assertThat(statusAt("keep-1", BLOCK, keys.clusterPass().text())).isEqualTo(401);
    assertThat(statusAt("keep-2", "index", keys.clusterPass().text())).isEqualTo(401);
    assertDenied(() -> announce(lender, "keep-1", NOWHERE, true, ""));
    AccessToken other = cluster.token("other", TokenKind.BORROWED, Duration.ZERO);
    assertDenied(() -> announce(other, "keep-2", NOWHERE, true, ""));
    try (Keep holder = Keep.connect(holding(lender));
        Keep bob = Keep.connect(cluster.configuration("bob"))) {
      assertThat(holder.blocks().roster().pass().text()).isEmpty();
      FileContent vouched = FileContent.of(Segment.whole(keys.signWritten("bob", BLOCK)));
      assertDenied(() -> bob.graft(bob.resolve("loot"), vouched, CreateOptions.NEW));
    }
  }

  @Test
  void serverTokenThatOnceLentADiskNeverGetsTheKeys() throws Exception {
    AccessToken token = cluster.token("disk", TokenKind.SERVER, Duration.ZERO);
    Signer first = announce(token, "disk", NOWHERE, true, "stopped");
    cluster.restartController();
    Signer second = announce(token, "again", NOWHERE, false, "stopped");

    assertThat(statusAt("keep-1", BLOCK, first.clusterPass().text())).isEqualTo(401);
    assertThat(statusAt("keep-1", BLOCK, second.clusterPass().text())).isEqualTo(401);
  }

  @Test
  void permanentServersTokenLendsNoDiskAndStaysWhatItIs() throws Exception {
    AccessToken token = cluster.token("disks", TokenKind.SERVER, Duration.ZERO);
    announce(token, "rack", NOWHERE, false, "stopped");

    assertDenied(() -> announce(token, "laptop", NOWHERE, true, "stopped"))
        .withMessageContainingAll("permanent server rack", "--borrowed");
    announce(token, "rack", NOWHERE, false, "stopped");
    assertThat(server("rack").borrowed()).isFalse();
  }

  /** The server gives zeros for every range, with their right CRC32C. */
  @Test
  @SuppressWarnings("serial")
  void falseBytesOfALenderAreNotRead() throws Exception {
    List<String> reads = new CopyOnWriteArrayList<>();
    HttpServlet zeros =
        new HttpServlet() {
          @Override
          protected void service(HttpServletRequest request, HttpServletResponse response)
              throws IOException {
            if (!request.getMethod().equals("GET") || !request.getRequestURI().contains("+A")) {
              response.setStatus(404);
              return;
            }
            reads.add(request.getRequestURI());
            CRC32C crc = new CRC32C();
            crc.update(new byte[BLOCK.size()]);
            response.setHeader(BlockProtocol.CRC32C, "%08x".formatted(crc.getValue()));
            response.getOutputStream().write(new byte[BLOCK.size()]);
          }
        };
    Configuration beside = cluster.configuration("ann");
    beside.set("keep.host", "laptop");
    try (WebServer lent =
        WebServer.start(
            new InetSocketAddress("127.0.0.1", 0), new Configuration(), Map.of("/*", zeros))) {
      Server laptop = new Server("laptop", lent.uri(), "laptop", "/r", 1L << 30, 0, "");
      try (Caller caller = Caller.toControllers(holding(lender));
          Keep reader = Keep.connect(beside)) {
        caller.call(BlockCalls.ANNOUNCE, new Announcement("", 0L, laptop.toWire(), false, null));
        assertThat(Probe.read(reader, "genome")).isEqualTo(TEXT);
        assertThat(reads).isEmpty();

        cluster.stopServer(1);
        assertThatThrownBy(() -> Probe.read(reader, "genome")).hasMessageContaining("MD5 mismatch");
      }
    }
  }

  @Test
  @SuppressWarnings("serial")
  void nothingThatABorrowedServerIsShownWorksElsewhere() throws Exception {
    List<String> passes = new CopyOnWriteArrayList<>();
    List<String> paths = new CopyOnWriteArrayList<>();
    HttpServlet recorder =
        new HttpServlet() {
          @Override
          protected void service(HttpServletRequest request, HttpServletResponse response) {
            passes.add(request.getHeader(BlockProtocol.PASS));
            paths.add(request.getRequestURI().split("/", -1)[1]);
            response.setStatus(404);
          }
        };
    try (WebServer spy =
        WebServer.start(
            new InetSocketAddress("127.0.0.1", 0), new Configuration(), Map.of("/*", recorder))) {
      announce(lender, "spy", spy.uri(), true, "");
      Roster roster = ann.blocks().roster();
      ann.blocks().positions(BLOCK);
      admin.blocks().roster();
      admin.blocks().positions(BLOCK);
      // The server that is asked for a block that it lacks asks the others.
      new Wire(server("keep-1").uri(), admin.blocks().roster().pass().text())
          .send("PUT", Locator.of(new byte[7]));
      await().until(() -> paths.contains(BlockProtocol.INVENTORY));

      for (String pass : List.copyOf(passes)) {
        assertThat(statusAt("keep-1", BLOCK, pass)).isEqualTo(401);
      }
      List<String> signed = paths.stream().filter(path -> path.contains("+A")).toList();
      assertThat(signed).isNotEmpty();
      for (String locator : signed) {
        assertThat(statusAt("keep-1", locator, roster.pass().text())).isEqualTo(403);
      }
      assertThat(ann.controller().call(BlockCalls.SERVERS, new Empty()).getServers())
          .as("what a client that shows one pass to all servers knows of")
          .extracting(ServerRecord::getId)
          .containsExactly("keep-1");
    }
  }

  @Test
  void borrowedServerIsFilledAndReadAsAnyOther() throws Exception {
    lend();
    byte[] large = new byte[100_000];
    FileContent written = ann.blocks().write(large, Storage.durable(2));
    ann.blocks().write(large, Storage.durable(2));
    ann.graft(ann.resolve("large"), written, CreateOptions.NEW);
    Locator promoted = Layouts.blocks(ann.blocks().write(new byte[9], Storage.SCRATCH)).get(0);
    ann.blocks().promote(promoted, Storage.durable(2));
    assertThat(List.of(Locator.of(large), promoted)).allMatch(this::isLent);
    ann.edit(new SetCopies("/user/ann/genome", 2));
    await().atMost(Duration.ofMinutes(1)).until(() -> isLent(BLOCK));

    Pass pass = ann.blocks().roster().pass();
    String own = pass.textFor(server("keep-2")).orElseThrow();
    Locator signed =
        Layouts.blocks(ann.blocks().wallet().present((FileContent) ann.read(ann.resolve("genome"))))
            .get(0);
    assertThat(statusAt("keep-2", signed, own)).isEqualTo(200);
    assertThat(statusAt("keep-2", BLOCK, own)).isEqualTo(403);
    Permit misdirected = Permit.in(signed).get(0).forServer("keep-3");
    assertThat(statusAt("keep-2", Permit.attach(BLOCK, List.of(misdirected)), own)).isEqualTo(403);

    cluster.stopServer(1);
    assertThat(Probe.read(ann, "genome")).isEqualTo(TEXT);
    assertThatThrownBy(() -> ann.blocks().write(new byte[5], Storage.durable(1)))
        .isInstanceOf(TooFewCopiesException.class)
        .hasMessageContaining("permanent server");
  }

  @Test
  void revokedServerIsSentNothingMore() throws Exception {
    lend();
    admin.tokens().revoke(lender.id());

    assertThat(server("keep-2").absence()).contains("revoked");
    assertThat(ann.blocks().roster().pass().textFor(server("keep-2"))).isEmpty();
    assertThatThrownBy(() -> ann.blocks().write(new byte[5], Storage.durable(2)))
        .isInstanceOf(TooFewCopiesException.class);
    assertThat(isLent(Locator.of(new byte[5]))).isFalse();
    cluster.restartController();
    assertThat(server("keep-2").live()).isFalse();
  }

  @Test
  void voidedKeysOpenNothingAndReadersCarryOn() throws Exception {
    AccessToken token = cluster.token("old", TokenKind.SERVER, Duration.ZERO);
    String forged = announce(token, "old", NOWHERE, false, "stopped").clusterPass().text();
    assertThat(statusAt("keep-1", BLOCK, forged)).isEqualTo(200);

    admin.tokens().revoke(token.id());
    admin.tokens().voidKeys();

    await().atMost(Duration.ofMinutes(1)).until(() -> statusAt("keep-1", BLOCK, forged) == 401);
    await().ignoreExceptions().until(() -> Probe.read(ann, "genome").equals(TEXT));
  }
}
