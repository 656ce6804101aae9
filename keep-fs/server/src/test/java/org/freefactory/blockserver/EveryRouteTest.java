package org.freefactory.blockserver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.freefactory.access.Identity;
import org.freefactory.access.wire.KeyRing;
import org.freefactory.blocks.BlockCalls;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Pass;
import org.freefactory.blocks.Permit;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.Storage;
import org.freefactory.blocks.wire.Announcement;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.rpc.Caller;
import org.freefactory.signing.Signatures;
import org.freefactory.signing.Signer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Tries each route of a block server on a block of Ann's, with every credential but hers. */
class EveryRouteTest {
  private static final byte[] BYTES = "Ann's genome".getBytes(UTF_8);
  private static final Locator BLOCK = Locator.of(BYTES);
  private static final Locator ABSENT = Locator.of("Ann's GENOME".getBytes(UTF_8));

  /** In the path, %s stands for the block with Ann's permit. */
  private record Row(Route route, String method, String path, int nobody, int wrongUser) {}

  private static final List<Row> TABLE =
      List.of(
          new Row(Route.READ, "GET", "%s", 403, 403),
          new Row(Route.READ, "HEAD", "%s", 403, 403),
          new Row(Route.CHECK, "POST", "%s/check", 403, 403),
          new Row(Route.DIGEST, "POST", "%s/digest", 403, 403),
          new Row(Route.GATHER, "POST", "%s/gather", 403, 403),
          new Row(Route.WRITE, "PUT", "%s", 401, 403),
          new Row(Route.OFFER, "POST", "%s/offer", 401, 404),
          new Row(Route.PROVE, "POST", "%s/prove", 401, 404),
          new Row(Route.SEND, "POST", "%s/send", 401, 403),
          new Row(Route.UNDO, "POST", "%s/undo", 401, 409),
          new Row(Route.RELEASE, "POST", "release", 401, 200),
          new Row(Route.INDEX, "GET", "index", 401, 403),
          new Row(Route.INVENTORY, "GET", "inventory", 401, 403),
          new Row(Route.SCRUB, "POST", "scrub", 401, 403),
          new Row(Route.HOLD, "POST", "hold", 401, 403),
          new Row(Route.LIST_TRASH, "GET", "trash", 401, 403),
          new Row(Route.EMPTY_TRASH, "DELETE", "trash", 401, 403),
          new Row(Route.TRASH, "POST", "%s/trash", 401, 403),
          new Row(Route.DROP, "POST", "%s/drop", 401, 403),
          new Row(Route.RESTORE, "POST", "%s/restore", 401, 403));

  private static TestCluster cluster;
  private static Roster roster;
  private static Signer signer;

  /** Has the same keys, and makes what has expired. */
  private static Signer yesterday;

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    cluster = TestCluster.startWithTokens(directory, 1, Map.of());
    try (Keep ann = Keep.connect(cluster.configuration("ann"));
        Caller asServer = Caller.toControllers(cluster.configuration())) {
      ann.blocks().write(BYTES, Storage.scratch("job"));
      roster = ann.blocks().roster();
      Server gone =
          new Server("gone", URI.create("http://127.0.0.1:1"), "127.0.0.1", "/r", 1, 0, "stopped");
      KeyRing ring =
          asServer
              .call(BlockCalls.ANNOUNCE, new Announcement("", 0L, gone.toWire(), false, null))
              .getRing();
      signer = new Signer(ring);
      yesterday = new Signer(KeyRing.newBuilder(ring).setReadMillis(-1).setWriteMillis(-1).build());
    }
  }

  @AfterAll
  static void stop() throws IOException {
    cluster.close();
  }

  @Test
  void everyRangeOfAGatherNeedsAPermitForThatBlock() throws Exception {
    Identity bob =
        new Identity("bob", Set.of(), Identity.Role.USER, "", InetAddress.getLoopbackAddress(), "");
    Locator start =
        new Signatures(signer, bob)
            .sign(FileContent.of(new Segment(BLOCK, 0, 3)))
            .segments()
            .get(0)
            .block();
    Locator other = signer.signWritten("bob", ABSENT);

    assertThat(gather(start, "0 1 " + start + "\n2 3 " + start).body())
        .startsWith("An")
        .hasSize(2 + 4);
    assertThat(gather(start, "0 1 " + start + "\n2 4 " + start).statusCode()).isEqualTo(403);
    for (String lines :
        List.of(
            "4 8 " + other,
            "1 2 " + start + "\n0 1 " + start,
            "0 99 " + start,
            "0 x " + start,
            "0 1")) {
      assertThat(gather(start, lines).statusCode()).as(lines).isEqualTo(400);
    }
  }

  private static HttpResponse<String> gather(Locator block, String lines) throws Exception {
    return Probe.send(
        "POST",
        roster.live().get(0).uri() + "/" + block + "/gather",
        lines.getBytes(UTF_8),
        BlockProtocol.PASS,
        signer.pass(Pass.Rank.USER, "bob").text());
  }

  @Test
  void tableHasEveryRoute() {
    assertThat(TABLE.stream().map(Row::route).distinct()).containsExactlyInAnyOrder(Route.values());
  }

  @TestFactory
  Stream<DynamicTest> strangersGetNothingAndLearnNothing() {
    String anns = roster.pass().text();
    String bobs = signer.pass(Pass.Rank.USER, "bob").text();
    Locator signed = signer.signWritten("ann", BLOCK);
    return TABLE.stream()
        .map(
            row ->
                DynamicTest.dynamicTest(
                    row.method() + " " + row.path(),
                    () -> {
                      assertThat(ask(row, signed, "").statusCode())
                          .as("nobody")
                          .isEqualTo(row.nobody());
                      HttpResponse<String> stored = ask(row, signed, bobs);
                      HttpResponse<String> absent =
                          ask(row, signer.signWritten("ann", ABSENT), bobs);
                      assertThat(List.of(stored.statusCode(), absent.statusCode()))
                          .as("the wrong user")
                          .containsOnly(row.wrongUser());
                      assertThat(stored.body()).isEqualTo(absent.body());
                      assertThat(ask(row, signed, yesterday.clusterPass().text()).statusCode())
                          .as("expired")
                          .isEqualTo(401);
                      assertThat(ask(row, signed, Probe.altered(anns)).statusCode())
                          .as("altered")
                          .isEqualTo(401);
                      assertThat(ask(row, signed, bobs.replace("USER", "ADMIN")).statusCode())
                          .as("promoted")
                          .isEqualTo(401);
                      assertThat(ask(row(Route.READ), signed, anns).body())
                          .as("Ann's block afterwards")
                          .isEqualTo("Ann's genome");
                    }));
  }

  @Test
  void permitIsGoodForItsOwnBlockBytesAndTimeAlone() throws Exception {
    String anns = roster.pass().text();
    Identity ann =
        new Identity("ann", Set.of(), Identity.Role.USER, "", InetAddress.getLoopbackAddress(), "");
    Locator part =
        new Signatures(signer, ann)
            .sign(FileContent.of(new Segment(BLOCK, 6, 6)))
            .segments()
            .get(0)
            .block();
    Permit permit = Permit.in(part).get(0);

    assertThat(get(part, anns, "bytes=6-11").body()).isEqualTo("genome");
    for (String range : List.of("", "bytes=5-11", "bytes=0-0", "bytes=-7", "bytes=6-7,0-1")) {
      assertThat(get(part, anns, range).statusCode()).as(range).isEqualTo(403);
    }
    assertThat(ask(row(Route.DIGEST), part, anns).statusCode())
        .as("a digest of all of it")
        .isEqualTo(403);
    for (Object forged :
        List.of(
            BLOCK,
            BLOCK.md5(),
            Permit.attach(ABSENT, List.of(permit)),
            Permit.attach(
                BLOCK, List.of(new Permit(permit.mac(), permit.expires(), permit.key(), 0, 12))),
            Permit.attach(
                BLOCK,
                List.of(new Permit(permit.mac(), permit.expires() + 1, permit.key(), 6, 12))))) {
      assertThat(get(forged, anns, "bytes=6-11").statusCode()).isEqualTo(403);
    }
    assertThat(get(yesterday.signWritten("ann", BLOCK), anns, "").statusCode()).isEqualTo(401);
    assertThat(ask(row(Route.WRITE), part, roster.pass().forReading()).statusCode())
        .as("a lent pass")
        .isEqualTo(403);
    assertThat(ask(row(Route.WRITE), part, anns).body())
        .as("a fetch earns no permit")
        .isEqualTo(BLOCK + "\n");
  }

  private static HttpResponse<String> get(Object block, String pass, String range)
      throws Exception {
    return Probe.get(
        roster.live().get(0).uri() + "/" + block, BlockProtocol.PASS, pass, "Range", range);
  }

  private static HttpResponse<String> ask(Row row, Locator block, String pass) throws Exception {
    Server server = roster.live().get(0);
    return Probe.send(
        row.method(),
        server.uri() + "/" + row.path().formatted(block) + "?user.name=ann",
        new byte[0],
        BlockProtocol.PASS,
        pass,
        BlockProtocol.SERVER,
        BlockProtocol.address(server.id(), roster.clusterId()),
        BlockProtocol.HOLDER,
        "job",
        BlockProtocol.NONCE,
        "0".repeat(32),
        BlockProtocol.PROOF,
        "0".repeat(64),
        BlockProtocol.CRC32C,
        "0".repeat(8),
        BlockProtocol.RECEIPT,
        "guess",
        BlockProtocol.STAMP,
        "0",
        BlockProtocol.AGE,
        "0");
  }

  private static Row row(Route route) {
    return TABLE.stream().filter(row -> row.route() == route).findFirst().orElseThrow();
  }
}
