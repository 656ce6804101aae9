package org.freefactory.rights;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.freefactory.controller.Probe.assertDenied;
import static org.freefactory.controller.Probe.chmod;
import static org.freefactory.controller.Probe.grant;
import static org.freefactory.controller.Probe.put;
import static org.freefactory.controller.Probe.read;
import static org.freefactory.controller.Probe.write;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.ClusterStorageCapacityExceededException;
import org.assertj.core.api.ThrowableAssert;
import org.freefactory.blocks.Storage;
import org.freefactory.controller.TestCluster;
import org.freefactory.journal.Beacons;
import org.freefactory.journal.Znodes;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Name;
import org.freefactory.keep.wire.AclAction;
import org.freefactory.keep.wire.Concat;
import org.freefactory.keep.wire.EditAcl;
import org.freefactory.keep.wire.EditGrant;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.Right;
import org.freefactory.keep.wire.SetCopies;
import org.freefactory.keep.wire.SetQuota;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.Views;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What goes beyond HDFS: grants, keys, packs and quotas. Ann's home is closed to all others. */
class RightsTest {
  private static TestCluster cluster;
  private static Keep admin;
  private static Keep ann;
  private static Keep bob;
  private static Keep cat;
  private static Keep nobody;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    cluster = TestCluster.startWithTokens(directory, 2, Map.of("keep.controller.seal.edits", "20"));
    admin = Keep.connect(cluster.configuration());
    ann = Keep.connect(cluster.configuration("ann", "seq"));
    bob = Keep.connect(cluster.configuration("bob", "seq"));
    cat = Keep.connect(cluster.configuration("cat", "imaging"));
    nobody = Keep.connect(cluster.anonymous());
    ann.mkdirs(ann.home());
    bob.mkdirs(bob.home());
    chmod(bob, "/user/bob", 0755);
  }

  @AfterAll
  static void stop() throws IOException {
    for (Keep keep : List.of(admin, ann, bob, cat, nobody)) {
      keep.close();
    }
    cluster.close();
  }

  private static TreePath path(String text) {
    return TreePath.parse(text);
  }

  @Test
  void homeIsMadeOnFirstUseAndNothingElseIs() throws IOException {
    write(cat, "notes", "mine");
    assertThat(admin.status(cat.home()).owner()).isEqualTo("cat");
    assertThat(admin.status(path("/user")).owner()).isEqualTo(admin.user());
    assertDenied(() -> cat.mkdirs(path("/user/dan/x")));
    assertDenied(() -> cat.mkdirs(path("/top")));
  }

  @Test
  void newHomeIsClosedHoweverItIsMade() throws IOException {
    write(admin, "notes", "the superuser's own");
    admin.mkdirs(path("/user/by-mkdir"));
    admin.mkdirs(path("/user/by-parents/a/b"));
    write(admin, "/user/by-file/a/f", "text");
    put(admin, "/user/by-put/name", "f", "text");
    write(admin, "/staged/by-move/f", "text");
    write(admin, "/staged/other/f", "text");
    admin.copy(path("/staged/other"), path("/user/by-copy"));
    admin.rename(path("/staged/other"), path("/user/by-rename"));
    admin.edit(new Rename("/staged/by-move", "/user", WhenTaken.ENTER, false));

    for (String home :
        List.of(
            "ann",
            admin.user(),
            "by-mkdir",
            "by-parents",
            "by-file",
            "by-put",
            "by-copy",
            "by-rename",
            "by-move")) {
      assertThat(admin.metadata(path("/user/" + home)).getMode()).as(home).isEqualTo(0700);
      assertDenied(() -> bob.list(path("/user/" + home)));
    }
    assertThat(admin.metadata(path("/user")).getMode()).isEqualTo(0755);

    chmod(admin, "/user/by-file", 0755);
    write(admin, "/user/by-file/g", "open");
    assertThat(read(bob, "/user/by-file/g")).isEqualTo("open");
  }

  @Test
  void eachRightGivesJustItself() throws IOException {
    String top = "/user/ann/each";
    put(ann, top, "deep/f", "text");
    chmod(ann, top + "/deep/f", 0600);
    chmod(ann, top + "/deep", 0700);
    assertDenied(() -> read(bob, top + "/deep/f"));

    grant(ann, top, "group:seq", Right.READ);
    assertThat(read(bob, top + "/deep/f")).isEqualTo("text");
    assertDenied(() -> read(cat, top + "/deep/f"));
    assertDenied(() -> bob.list(path(top + "/deep")));
    assertDenied(() -> bob.list(ann.home()));

    grant(ann, top, "user:b*", Right.LIST);
    assertThat(bob.list(path(top + "/deep")).toList()).hasSize(1);
    assertDenied(() -> write(bob, top + "/deep/g", "bob's"));

    grant(ann, top, "user:bob", Right.WRITE);
    write(bob, top + "/deep/g", "bob's");
    assertDenied(() -> bob.delete(path(top + "/deep/f")));
    assertDenied(() -> bob.rename(path(top + "/deep"), path(top + "/moved")));

    grant(ann, top, "user:bob", Right.DELETE);
    cluster.restartController();
    assertThat(bob.delete(path(top + "/deep"))).isTrue();
    assertDenied(() -> bob.delete(path(top)));
    assertDenied(() -> grant(bob, top, "user:cat", Right.LIST));

    grant(ann, top, "user:bob", Right.ADMIN);
    grant(bob, top, "user:cat", Right.LIST);
    assertThat(cat.list(path(top)).toList()).isEmpty();
  }

  @Test
  void grantOpensNoFileByItsModeBehindAClosedDirectory() throws IOException {
    put(ann, "box", "f", "of mode 644");
    grant(ann, "box", "user:bob", Right.LIST, Right.WRITE);
    write(bob, "/user/ann/box/handed-in", "Bob's");

    assertDenied(() -> read(bob, "/user/ann/box/f"));
    bob.rename(path("/user/ann/box/handed-in"), path("/user/ann/box/final"));
    assertThat(read(bob, "/user/ann/box/final")).isEqualTo("Bob's");
    assertDenied(() -> bob.delete(path("/user/ann/box/f")));
  }

  @Test
  void hostIsASubject() throws IOException {
    put(ann, "host", "f", "near");
    grant(ann, "host", "host:10.*", Right.READ);
    assertDenied(() -> read(nobody, "/user/ann/host/f"));
    grant(ann, "host", "host:local*", Right.READ);
    assertThat(read(nobody, "/user/ann/host/f")).isEqualTo("near");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> grant(ann, "host", "bob", Right.READ))
        .withMessageContaining("user:NAME");
  }

  @Test
  void reservedDirectoryIsItsMakersAlone() throws IOException {
    admin.mkdirs(path("/pool"));
    grant(admin, "/pool", "user:*", Right.RESERVE);
    grant(admin, "/pool", "user:cat", Right.READ, Right.LIST, Right.DELETE);
    assertDenied(() -> write(bob, "/pool/file", "only directories"));

    write(bob, "/pool/bob/deep/f", "private");
    put(bob, "/pool/bobs-name", "f", "private too");
    cluster.restartController();
    assertThat(admin.status(path("/pool/bob")))
        .extracting(Entry::owner, Entry::mode)
        .containsExactly("bob", 0700);
    assertDenied(() -> read(cat, "/pool/bob/deep/f"));
    assertDenied(() -> read(cat, "/pool/bobs-name/f"));
    assertDenied(() -> cat.delete(path("/pool/bob")));
    assertDenied(() -> ann.mkdirs(path("/pool/bob/mine")));
    assertThat(bob.delete(path("/pool/bob"))).isTrue();
    put(bob, "/pool/bobs-name", "f", "second");
    grant(bob, "/pool/bobs-name", "user:ann", Right.READ);
    assertThat(read(ann, "/pool/bobs-name/.snapshot/@2/f")).isEqualTo("second");
  }

  @Test
  void grantDoesNotOpenAnothersPrivateDirectoryThatWasMovedUnderIt() throws IOException {
    admin.mkdirs(path("/open"), 0777);
    write(ann, "/open/anns/f", "private");
    chmod(ann, "/open/anns", 0750);
    cat.mkdirs(path("/user/cat/trap"));
    cat.rename(path("/open/anns"), path("/user/cat/trap/anns"));
    grant(cat, "trap", "user:cat", Right.READ, Right.LIST, Right.ADMIN);

    assertDenied(() -> read(cat, "trap/anns/f"));
    assertDenied(() -> chmod(cat, "trap/anns", 0777));
    write(ann, "/open/outer/private", "private");
    chmod(ann, "/open/outer/private", 0600);
    cat.rename(path("/open/outer"), path("/user/cat/trap/outer"));
    assertDenied(() -> grant(cat, "trap/outer", "user:cat", Right.READ));
  }

  @Test
  void onlyThoseListedMoveAName() throws IOException {
    String name = "/user/ann/outer/reference";
    Key first = put(ann, name, "f", "one");
    grant(ann, name, "user:bob", Right.MOVE, Right.READ, Right.LIST);

    put(bob, name, "f", "two");
    assertDenied(() -> put(ann, name, "f", "three")).withMessageContaining("who may move");
    assertDenied(() -> write(ann, name + "/g", "an edit moves it too"));
    assertDenied(() -> ann.names().delete(path(name)));
    assertDenied(() -> ann.edit(new SetCopies(name + "/f", 1)));
    assertDenied(() -> ann.delete(path("/user/ann/outer")));
    assertDenied(() -> ann.rename(path("/user/ann/outer"), path("/user/ann/aside")));
    bob.names().set(path(name), KeepPaths.of(first), bob.key(path(name)));
    assertThat(read(ann, name + "/f")).isEqualTo("one");
    assertThat(ann.status(path(name)).owner()).isEqualTo("ann");
  }

  @Test
  void publishedNameIsReadWithoutACredential() throws IOException {
    Key key = put(ann, "public", "f", "for all");
    write(admin, "/readable", "for users");
    assertDenied(() -> read(nobody, "/readable")).withMessageContaining("keep.token.file");

    grant(ann, "public", "anyone", Right.READ, Right.LIST);
    assertThat(read(nobody, "/user/ann/public/f")).isEqualTo("for all");
    assertThat(read(nobody, key + "/f")).isEqualTo("for all");
    assertDenied(() -> write(nobody, "/user/ann/public/g", "x"));

    ann.edit(
        new EditGrant("/user/ann/public", "anyone", List.of(), List.of(Right.values()), false));
    assertDenied(() -> read(nobody, "/user/ann/public/f"));
    assertThat(nobody.find(KeepPaths.of(key))).isEmpty();
  }

  @Test
  void newVersionKeepsANamePrivate() throws IOException {
    Key first = put(bob, "closed", "f", "first");
    chmod(bob, "closed", 0700);
    Key second = put(bob, "closed", "f", "second");
    bob.names().set(bob.resolve("closed"), KeepPaths.of(first), second);

    assertDenied(() -> read(cat, "/user/bob/closed/f"));
    assertDenied(() -> read(cat, "/user/bob/closed/.snapshot/@1/f"));
    assertThat(cat.names().list(path("/user")))
        .extracting(Name::path)
        .doesNotContain(bob.resolve("closed"));
  }

  @Test
  void guessedKeyIsAsUnknownAsOneThatIsNotThere() throws IOException {
    Key key = put(ann, "guessed", "a", "secret", "b", "another");
    Key absent = new Key(Md5.of(new byte[1]), key.size());
    String expected =
        catchThrowable(() -> bob.read(KeepPaths.of(absent)))
            .toString()
            .replace(absent.toString(), key.toString());
    assertThat(catchThrowable(() -> bob.read(KeepPaths.of(key)))).hasToString(expected);
    assertThat(catchThrowable(() -> bob.names().set(bob.resolve("loot"), KeepPaths.of(key), null)))
        .hasToString(expected);

    admin.mkdirs(path("/keys"), 0777);
    ann.copy(KeepPaths.of(key), path("/keys/shown"));
    chmod(ann, "/keys/shown/b", 0600);
    assertThat(bob.find(KeepPaths.of(key))).as("while one file is closed").isEmpty();
    chmod(ann, "/keys/shown/b", 0644);
    assertThat(read(bob, key + "/b")).isEqualTo("another");
    chmod(ann, "/keys/shown/a", 0600);
    assertThat(bob.find(KeepPaths.of(key))).isEmpty();
  }

  @Test
  void keyInNoDirectoryIsItsStorersUntilItsClaimIsPruned() throws IOException {
    Key loose =
        ann.store(
            Tree.EMPTY.add(
                path("f"), ann.blocks().write("loose".getBytes(UTF_8), Storage.DURABLE)));
    cluster.restartController();
    assertThat(read(ann, loose + "/f")).isEqualTo("loose");
    assertThat(bob.find(KeepPaths.of(loose))).isEmpty();

    try (CuratorFramework curator =
        CuratorFrameworkFactory.builder()
            .connectString(cluster.zooKeeper().getConnectString())
            .namespace("pruned")
            .retryPolicy(new RetryOneTime(1))
            .build()) {
      curator.start();
      Namespace empty = Namespace.empty("ann", 0);
      try (KeyClaims claims =
          new KeyClaims(
              new Znodes(curator), new Configuration(), () -> empty, new Views(null, 2))) {
        claims.add(loose, "ann", path("/gone"));
        claims.add(Key.EMPTY, "ann", TreePath.ROOT);
        claims.prune(Instant.now().plus(Duration.ofDays(13)).toEpochMilli());
        assertThat(claims.find(loose, "ann")).isPresent();
        claims.prune(Instant.now().plus(Duration.ofDays(15)).toEpochMilli());
        assertThat(claims.find(loose, "ann")).isEmpty();
        assertThat(claims.find(Key.EMPTY, "ann")).as("a key that its path still has").isPresent();
      }
    }
  }

  @Test
  void neighbourInAPackStaysClosed() throws IOException {
    admin.mkdirs(path("/packs"), 0777);
    put(ann, "/packs/one", "open", "public;", "closed", "private");
    chmod(ann, "/packs/one/closed", 0600);
    FileContent open = bob.status(path("/packs/one/open"), Entry.Detail.CONTENT).content();
    FileContent closed = FileContent.of(new Segment(open.segments().get(0).block(), 7, 7));

    assertThat(bob.blocks().openVerified(open)).hasContent("public;");
    assertDenied(() -> bob.blocks().open(closed).read());
    assertDenied(() -> bob.blocks().crc32c(closed.segments().get(0)));
    assertDenied(() -> bob.graft(bob.resolve("stolen"), closed, CreateOptions.NEW));
    assertDenied(() -> bob.store(Tree.EMPTY.add(path("f"), open.concat(closed))));
    assertDenied(() -> bob.copy(path("/packs/one"), bob.resolve("stolen")));
    assertThat(bob.list(path("/packs/one"), Entry.Detail.CONTENT).toList())
        .extracting(Entry::hasContent)
        .containsExactly(false, true);
    bob.copy(path("/packs/one/open"), bob.resolve("kept"));
    assertThat(read(bob, "kept")).isEqualTo("public;");
  }

  @Test
  void fileThatIsScatteredOverAPackCostsAPermitForEachSegment() throws IOException {
    int parts = 30_000;
    Locator pack =
        ann.blocks()
            .write("ab".repeat(parts).getBytes(UTF_8), Storage.DURABLE)
            .segments()
            .get(0)
            .block();
    FileContent scattered =
        FileContent.of(
            IntStream.range(0, parts).mapToObj(i -> new Segment(pack, 2 * i, 1)).toList());
    admin.mkdirs(path("/scattered"), 0777);
    ann.graft(path("/scattered/anns/f"), scattered, CreateOptions.NEW);

    bob.copy(path("/scattered/anns/f"), path("/scattered/file"));
    Tree tree = (Tree) cat.read(path("/scattered/anns"));
    cat.graft(path("/scattered/tree"), tree);
    assertThat(admin.read(path("/scattered/file"))).isEqualTo(scattered);
    assertThat(admin.read(path("/scattered/tree/f"))).isEqualTo(scattered);
    assertThat(cat.blocks().open(scattered.slice(parts - 3, 3))).hasContent("aaa");
    assertDenied(() -> cat.blocks().open(FileContent.of(new Segment(pack, 1, 1))).read());
  }

  @Test
  void oneWhoHasTheBytesGetsTheBlockWithoutSendingIt() throws IOException {
    byte[] bytes = new byte[100_000];
    new Random(7).nextBytes(bytes);
    ann.blocks().write(bytes, Storage.DURABLE);
    long sent = cat.blocks().traffic().sent();

    cat.graft(cat.resolve("same"), cat.blocks().write(bytes, Storage.DURABLE), CreateOptions.NEW);
    assertThat(cat.blocks().traffic().sent()).isEqualTo(sent);
    assertThat(cat.open(cat.resolve("same"))).hasBinaryContent(bytes);
  }

  @Test
  void userCannotStoreWhatWouldPassForACopyOfTheTree() throws IOException {
    byte[] forged = Arrays.copyOf("free-factory tree copy\n".getBytes(UTF_8), Beacons.SIZE);
    FileContent stored = bob.blocks().write(forged, Storage.DURABLE);
    assertThat(stored.segments()).extracting(Segment::length).containsExactly(1, Beacons.SIZE - 1);
    assertThat(bob.blocks().open(stored)).hasBinaryContent(forged);
  }

  @Test
  void putTakesTheDefaultAcl() throws IOException {
    bob.mkdirs(bob.resolve("team"));
    bob.edit(
        new EditAcl(
            "/user/bob/team",
            AclAction.MODIFY,
            List.of("default:user:cat:r-x", "default:other::---")));
    put(bob, "team/reads", "deep/f", "shared");

    assertThat(read(cat, "/user/bob/team/reads/deep/f")).isEqualTo("shared");
    assertDenied(() -> read(ann, "/user/bob/team/reads/deep/f"));
  }

  @Test
  void quotasBoundEveryWayOfGrowing() throws IOException {
    String top = "/user/bob/small";
    bob.mkdirs(path(top));
    assertDenied(() -> bob.edit(new SetQuota(top, 100L, null)));
    admin.edit(new SetQuota(top, 4L, 20L));
    write(bob, top + "/a", "12345678");
    write(bob, "outside", "123");
    cluster.restartController();

    for (ThrowableAssert.ThrowingCallable growth :
        List.<ThrowableAssert.ThrowingCallable>of(
            () -> write(bob, top + "/b", "123"),
            () -> put(bob, top + "/name", "f", "123"),
            () -> bob.copy(bob.resolve("outside"), path(top + "/c")),
            () -> bob.rename(bob.resolve("outside"), path(top + "/c")),
            () -> bob.edit(new Concat(top + "/a", List.of("/user/bob/outside"))),
            () -> bob.edit(new SetCopies(top + "/a", 3)),
            () -> bob.mkdirs(path(top + "/x/y")))) {
      assertThatThrownBy(growth)
          .isInstanceOf(ClusterStorageCapacityExceededException.class)
          .hasMessageContaining("quota of keep://" + top);
    }
    admin.edit(new SetQuota(top, 1L, 1L));
    bob.rename(path(top + "/a"), path(top + "/renamed"));
    assertThat(bob.delete(path(top + "/renamed"))).isTrue();
  }
}
