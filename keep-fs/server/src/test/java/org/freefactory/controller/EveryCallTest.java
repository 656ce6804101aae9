package org.freefactory.controller;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.freefactory.access.AccessToken;
import org.freefactory.access.Audience;
import org.freefactory.access.wire.TokenId;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.access.wire.TokenRequest;
import org.freefactory.blocks.BlockCalls;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.wire.Announcement;
import org.freefactory.blocks.wire.PermitQuery;
import org.freefactory.health.HealthCalls;
import org.freefactory.health.wire.CheckRequest;
import org.freefactory.health.wire.DrainRequest;
import org.freefactory.health.wire.ServerRequest;
import org.freefactory.health.wire.UsageRequest;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.TokenCalls;
import org.freefactory.keep.garbage.Chore;
import org.freefactory.keep.garbage.ExportRequest;
import org.freefactory.keep.garbage.GraceRequest;
import org.freefactory.keep.garbage.ImportRequest;
import org.freefactory.keep.garbage.SweepRequest;
import org.freefactory.keep.wire.Collection;
import org.freefactory.keep.wire.Delete;
import org.freefactory.keep.wire.EditRequest;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.keep.wire.KeyRequest;
import org.freefactory.keep.wire.ListRequest;
import org.freefactory.keep.wire.ManifestRequest;
import org.freefactory.keep.wire.PathRequest;
import org.freefactory.keep.wire.PutCheckRequest;
import org.freefactory.keep.wire.PutMode;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.keep.wire.RenewRequest;
import org.freefactory.keep.wire.SetTags;
import org.freefactory.keep.wire.SnapshotRequest;
import org.freefactory.keep.wire.StatusReply;
import org.freefactory.keep.wire.StatusRequest;
import org.freefactory.keep.wire.StatusRequests;
import org.freefactory.keep.wire.VersionRequest;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.Codec;
import org.freefactory.rpc.wire.Empty;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Tries each of the controller's calls on what is Ann's alone, with every credential but hers. */
class EveryCallTest {
  private static final String SECRET = "/user/ann/secret";
  private static final int OK = 200;
  private static final int UNKNOWN = 401;
  private static final int DENIED = 403;

  /** What one who shows nothing gets, and what Bob gets. */
  private record Row(Call<?, ?> call, SpecificRecord request, int nobody, int wrongUser) {
    Row(Call<?, ?> call, SpecificRecord request) {
      this(call, request, UNKNOWN, DENIED);
    }
  }

  private static TestCluster cluster;
  private static Key key;
  private static String manifest;
  private static AccessToken anns;
  private static AccessToken bobs;
  private static AccessToken servers;
  private static AccessToken expired;

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    cluster = TestCluster.startWithTokens(directory, 1, Map.of());
    expired = cluster.token(System.getProperty("user.name"), TokenKind.USER, Duration.ofMillis(1));
    anns = cluster.token("ann", TokenKind.USER, Duration.ZERO);
    bobs = cluster.token("bob", TokenKind.USER, Duration.ZERO);
    servers = cluster.token("ann", TokenKind.SERVER, Duration.ZERO);
    try (Keep ann = Keep.connect(cluster.configuration(anns))) {
      key = Probe.put(ann, SECRET, "genome", "ACGT");
      Probe.chmod(ann, "/user/ann", 0700);
      manifest =
          Manifest.text(ann.blocks().wallet().present((Tree) ann.read(TreePath.parse(SECRET))));
    }
  }

  @AfterAll
  static void stop() throws IOException {
    cluster.close();
  }

  private static List<Row> table() {
    PathRequest path = new PathRequest(SECRET);
    Server intruder =
        new Server("intruder", URI.create("http://127.0.0.1:1"), "127.0.0.1", "/r", 1, 0, "");
    ImportRequest importing = new ImportRequest("id", null, List.of());
    return List.of(
        new Row(Call.READY, new Empty(), OK, OK),
        new Row(BlockCalls.SERVERS, new Empty(), OK, OK),
        new Row(BlockCalls.ANNOUNCE, new Announcement("", 0L, intruder.toWire(), false, null)),
        new Row(BlockCalls.CHECK_PERMITS, new PermitQuery("keep-1", "ann", List.of())),
        new Row(BlockCalls.VOID_KEYS, new Empty()),
        new Row(BlockCalls.OVERVIEW, new Empty(), UNKNOWN, OK),
        new Row(KeepCalls.STATUS, genome()),
        new Row(KeepCalls.STATUSES, new StatusRequests(List.of(genome())), OK, OK),
        new Row(KeepCalls.LIST, new ListRequest(SECRET, "", true)),
        new Row(KeepCalls.METADATA, path),
        new Row(KeepCalls.MANIFEST, new ManifestRequest(SECRET, true)),
        new Row(KeepCalls.MANIFEST, new ManifestRequest("/" + key, false), 404, 404),
        new Row(KeepCalls.KEY, path),
        new Row(KeepCalls.EXPIRY, new KeyRequest(key.toString()), UNKNOWN, OK),
        new Row(KeepCalls.NAMES, path),
        new Row(KeepCalls.VERSIONS, path),
        new Row(KeepCalls.POLICY, path),
        new Row(KeepCalls.CHECKPOINT, new VersionRequest(SECRET, 1)),
        new Row(KeepCalls.FIND, new FindRequest(SECRET, List.of(), true, true, null)),
        new Row(KeepCalls.CHECK_TAGS, new SetTags(SECRET, List.of()), 401, 200),
        new Row(KeepCalls.CHARTER, path),
        new Row(KeepCalls.STORE, new Collection(UTF_8.encode(manifest), List.of())),
        new Row(KeepCalls.EDIT, new EditRequest(null, new Delete(SECRET, true, false))),
        new Row(
            KeepCalls.PUT,
            new PutRequest(null, SECRET, "/" + Key.EMPTY, key.toString(), PutMode.VERSION, null)),
        new Row(
            KeepCalls.PUT,
            new PutRequest(null, "/user/bob/loot", SECRET, null, PutMode.VERSION, null)),
        new Row(KeepCalls.PUTTABLE, path),
        new Row(KeepCalls.CHECK_PUT, new PutCheckRequest(SECRET, List.of(), true)),
        new Row(KeepCalls.CHECK_PUT, new PutCheckRequest(SECRET + "/genome", 1L, true)),
        new Row(KeepCalls.CHECK_PUT, new PutCheckRequest(SECRET + "/genome", 1L, false)),
        new Row(KeepCalls.SNAPSHOT, new SnapshotRequest(null, SECRET, "s")),
        new Row(KeepCalls.RENEW, new RenewRequest(List.of("guess")), UNKNOWN, OK),
        new Row(KeepCalls.GRACE, new GraceRequest(), UNKNOWN, OK),
        new Row(KeepCalls.SWEEP, new SweepRequest("id", Chore.EMPTY_TRASH)),
        new Row(KeepCalls.EXPORT, new ExportRequest("id")),
        new Row(KeepCalls.IMPORTABLE, importing),
        new Row(KeepCalls.IMPORT, importing),
        new Row(HealthCalls.CHECK, new CheckRequest("id", "/", false, true)),
        new Row(HealthCalls.USAGE, new UsageRequest("id", SECRET)),
        new Row(HealthCalls.DRAIN, new DrainRequest("id", "keep-1")),
        new Row(HealthCalls.UNDRAIN, new ServerRequest("keep-1")),
        new Row(HealthCalls.FORGET, new ServerRequest("keep-1")),
        new Row(
            TokenCalls.CREATE,
            new TokenRequest("0".repeat(16), "0".repeat(64), TokenKind.USER, "ann", "", "", 0L)),
        new Row(
            TokenCalls.CREATE,
            new TokenRequest(
                "0".repeat(16), "0".repeat(64), TokenKind.DELEGATION, "ann", "", "", 0L)),
        new Row(TokenCalls.LIST, new Empty(), UNKNOWN, OK),
        new Row(TokenCalls.RENEW, new TokenId(anns.id())),
        new Row(TokenCalls.REVOKE, new TokenId(anns.id())));
  }

  private static StatusRequest genome() {
    return StatusRequest.newBuilder().setPath(SECRET + "/genome").setWithContent(true).build();
  }

  @Test
  void callThatIsRefusedInCompanyTellsNothingAndSparesTheOthers() throws IOException {
    StatusRequest root = StatusRequest.newBuilder().setPath("/").build();
    try (Keep bob = Keep.connect(cluster.configuration(bobs))) {
      List<StatusReply> replies =
          bob.controller()
              .call(KeepCalls.STATUSES, new StatusRequests(List.of(genome(), root)))
              .getReplies();

      assertThat(replies.get(0)).isNull();
      assertThat(replies.get(1).getStatus().getPath()).isEqualTo("/");
    }
  }

  @Test
  void tableHasEveryCall() {
    assertThat(table().stream().map(row -> row.call().name()).distinct())
        .containsExactlyInAnyOrderElementsOf(cluster.calls().stream().map(Call::name).toList());
  }

  @TestFactory
  Stream<DynamicTest> strangersGetNothingOfAnns() {
    return table().stream()
        .map(
            row ->
                DynamicTest.dynamicTest(
                    row.call().name(),
                    () -> {
                      assertThat(status(row, "")).as("nobody").isEqualTo(row.nobody());
                      assertThat(status(row, bobs.text()))
                          .as("the wrong user")
                          .isEqualTo(row.wrongUser());
                      assertThat(status(row, expired.text())).as("expired").isEqualTo(UNKNOWN);
                      assertThat(status(row, Probe.altered(anns.text())))
                          .as("altered")
                          .isEqualTo(UNKNOWN);
                      assertThat(
                              status(row, new AccessToken("ann", bobs.id(), bobs.secret()).text()))
                          .as("renamed")
                          .isEqualTo(UNKNOWN);
                      if (row.call().audience() != Audience.SERVERS && row.wrongUser() != OK) {
                        assertThat(status(row, servers.text()))
                            .as("a block server of Ann's")
                            .isEqualTo(row.wrongUser());
                      }
                    }));
  }

  @SuppressWarnings("unchecked")
  private static int status(Row row, String token) throws Exception {
    byte[] body = Codec.of((Class<SpecificRecord>) row.call().request()).encode(row.request());
    HttpResponse<String> reply =
        Probe.send(
            "POST",
            cluster.controllerUri() + "/v1/" + row.call().name() + "?user.name=ann",
            body,
            "Content-Type",
            "avro/binary",
            "Authorization",
            token.isEmpty() ? "" : "Bearer " + token);
    assertThat(reply.body())
        .doesNotContain(Locator.of("ACGT".getBytes(UTF_8)) + "+A", anns.secret(), bobs.secret());
    return reply.statusCode();
  }

  @Test
  void hadoopsOwnPagesAreGoneButForTheFigures() throws Exception {
    for (String page :
        List.of("/conf", "/stacks", "/logLevel", "/logs/", "/static/", "/prof", "/")) {
      assertThat(Probe.get(cluster.controllerUri() + page).statusCode()).as(page).isEqualTo(404);
    }
    assertThat(Probe.get(cluster.controllerUri() + "/jmx").body())
        .contains("java.lang:type=Memory")
        .doesNotContain("sesame");
  }
}
