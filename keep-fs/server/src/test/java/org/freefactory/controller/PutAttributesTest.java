package org.freefactory.controller;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.freefactory.controller.Probe.assertDenied;
import static org.freefactory.controller.Probe.chmod;
import static org.freefactory.controller.Probe.grant;
import static org.freefactory.controller.Probe.read;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.FutureTask;
import org.freefactory.blocks.Storage;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.AclAction;
import org.freefactory.keep.wire.Charter;
import org.freefactory.keep.wire.DirectorySize;
import org.freefactory.keep.wire.EditAcl;
import org.freefactory.keep.wire.EditGrant;
import org.freefactory.keep.wire.Metadata;
import org.freefactory.keep.wire.PutCheckRequest;
import org.freefactory.keep.wire.Right;
import org.freefactory.keep.wire.SetCopies;
import org.freefactory.keep.wire.SetExtended;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.keep.wire.SetQuota;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a new version keeps of the attributes that were set on a name's paths. */
class PutAttributesTest {
  private static final Instant TIME = Instant.ofEpochMilli(1234567);

  private static TestCluster cluster;
  private static Keep admin;
  private static Keep ann;
  private static Keep bob;

  private String name;

  enum Way {
    PUT,
    KEY,
    DIRECTORY,
    ROLLBACK,
    LAYOUT,
    ADDED_FILE
  }

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    cluster = TestCluster.startWithTokens(directory, 2, Map.of());
    admin = Keep.connect(cluster.configuration());
    ann = Keep.connect(cluster.configuration("ann", "seq"));
    bob = Keep.connect(cluster.configuration("bob", "imaging"));
    admin.mkdirs(TreePath.of("lab"), 0777);
  }

  @AfterAll
  static void stop() throws IOException {
    for (Keep keep : List.of(admin, ann, bob)) {
      keep.close();
    }
    cluster.close();
  }

  @BeforeEach
  void chooseName() {
    name = "/lab/" + UUID.randomUUID();
  }

  @ParameterizedTest
  @EnumSource
  void allThatWasSetStays(Way way) throws IOException {
    Key first = put(ann, "one", 0644);
    put(ann, "two", 0644);
    ann.edit(new SetExtended(name + "/sub/f", "user.sample", UTF_8.encode("S1"), true, true));
    ann.edit(new EditAcl(name + "/sub/f", AclAction.MODIFY, List.of("user:cat:rw-")));
    ann.edit(new SetMetadata(name + "/sub", null, "seq", 0700, -1L, -1L));
    ann.edit(new SetCopies(name + "/sub/f", 3));
    grant(ann, name + "/sub", "user:dan", Right.READ);
    admin.edit(new SetQuota(name + "/sub", 100L, null));
    Charter charter = ann.charter(path("sub"));
    Metadata file = ann.metadata(path("sub/f"));

    Key now = ann.key(path(""));
    AttributedTree next = files(ann, "new", 0666);
    int version =
        switch (way) {
          case PUT -> ann.names().put(path(""), next, now);
          case KEY -> ann.names().set(path(""), KeepPaths.of(ann.store(next.tree())), now);
          case DIRECTORY -> {
            ann.graft(TreePath.parse(name + "-source"), next);
            yield ann.names().set(path(""), TreePath.parse(name + "-source"), now);
          }
          case ROLLBACK -> ann.names().set(path(""), KeepPaths.of(first), now);
          case LAYOUT -> ann.relayout(path(""), next.tree(), now);
          case ADDED_FILE ->
              ann.names()
                  .putFile(path("g"), FileContent.EMPTY, new FileAttributes(0644, TIME))
                  .version();
        };

    assertThat(version).isEqualTo(4);
    assertThat(ann.metadata(path("sub/f")))
        .usingRecursiveComparison()
        .ignoringFields("modified")
        .isEqualTo(file);
    assertThat(ann.status(path("sub/f")).copies()).isEqualTo(3);
    assertThat(ann.status(path("sub")))
        .extracting(Entry::mode, Entry::group)
        .containsExactly(0700, "seq");
    assertThat(ann.charter(path("sub"))).isEqualTo(charter);
    assertDenied(() -> read(bob, name + "/sub/f"));
    assertDenied(() -> read(bob, name + "/.snapshot/@4/sub/f"));
  }

  @ParameterizedTest
  @EnumSource(names = {"PUT", "KEY", "ROLLBACK", "ADDED_FILE"})
  void pathThatReturnsGetsBackWhatWasSet(Way way) throws IOException {
    Key first = put(ann, "one", 0644);
    chmod(ann, name + "/sub/f", 0600);
    chmod(ann, name + "/sub", 0750);
    ann.edit(new SetExtended(name + "/sub/f", "user.sample", UTF_8.encode("S1"), true, true));
    Key now = putOnly("other");

    AttributedTree next = files(ann, "new", 0644);
    switch (way) {
      case PUT -> ann.names().put(path(""), next, now);
      case KEY -> ann.names().set(path(""), KeepPaths.of(ann.store(next.tree())), now);
      case ROLLBACK -> ann.names().set(path(""), KeepPaths.of(first), now);
      default ->
          ann.names().putFile(path("sub/f"), FileContent.EMPTY, new FileAttributes(0644, TIME));
    }

    assertThat(mode()).isEqualTo(0600);
    assertThat(ann.status(path("sub")).mode()).isEqualTo(0750);
    assertThat(ann.metadata(path("sub/f")).getExtended()).containsKey("user.sample");
    assertDenied(() -> read(bob, name + "/sub/f"));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 32})
  void fileThatWasClosedAndDeletedReturnsClosed(int versionsBetween) throws IOException {
    put(ann, "one", 0644);
    chmod(ann, name + "/sub/f", 0600);
    ann.delete(path("sub/f"));
    for (int i = 0; i < versionsBetween; i++) {
      putOnly("other" + i);
    }
    put(ann, "two", 0644);
    assertThat(mode()).isEqualTo(0600);
  }

  @Test
  void copyOfAnEarlierVersionIsNoMoreOpenThanItsFilesAreNow() throws IOException {
    Key first = put(ann, name, 0755);
    put(ann, "two", 0644);
    chmod(ann, name + "/sub/f", 0640);
    String original = name;

    ann.copy(path(".snapshot/@1"), TreePath.parse(original + "-copy"));
    ann.copy(path(".snapshot/@1/sub"), TreePath.parse(original + "-part/sub"));
    ann.names().set(TreePath.parse(original + "-key"), KeepPaths.of(first), null);

    for (String copy : List.of("-copy", "-part", "-key")) {
      name = original + copy;
      assertThat(mode()).as(copy).isEqualTo(copy.equals("-key") ? 0640 : 0750);
      assertThat(ann.status(path("sub")).mode()).as(copy).isEqualTo(0755);
    }
  }

  @Test
  void anothersClosedVersionDoesNotShowInTheModesOfAKey() throws IOException {
    put(ann, name, 0600);
    Key key = bob.store(files(bob, name, 0).tree());
    name += "-bob";
    bob.names().set(path(""), KeepPaths.of(key), null);
    assertThat(mode()).isEqualTo(0644);
  }

  private Key putOnly(String file) throws IOException {
    Tree tree = Tree.EMPTY.add(TreePath.of(file), FileContent.EMPTY);
    ann.names().put(path(""), AttributedTree.of(tree), ann.key(path("")));
    return ann.key(path(""));
  }

  @Test
  void grantBelowANameOutlastsAPutAndARestart() throws IOException {
    put(ann, "one", 0600);
    grant(ann, name + "/sub", "user:bob", Right.READ);
    put(ann, "two", 0600);
    cluster.restartController();

    assertThat(read(bob, name + "/sub/f")).isEqualTo("two");
  }

  @Test
  void modeFollowsTheSourceUntilItIsSetInKeep() throws IOException {
    put(ann, "a", 0600);
    put(ann, "a", 0755);
    assertThat(mode()).isEqualTo(0755);
    put(ann, "a", 0600);
    assertThat(mode()).isEqualTo(0600);

    chmod(ann, name + "/sub/f", 0600);
    put(ann, "b", 0600);
    put(ann, "c", 0755);
    assertThat(mode()).isEqualTo(0600);
  }

  @Test
  void keyOpensNothing() throws IOException {
    Key old = put(ann, "a", 0600);
    ann.names().set(path(""), KeepPaths.of(ann.store(files(ann, "b", 0).tree())), old);
    assertThat(mode()).isEqualTo(0600);
  }

  /** So it is with all that 0.1.0 stored. */
  @Test
  void modeOfUnknownOriginTakesOnlyExecuteBits() throws IOException {
    ann.graft(
        path("sub/f"),
        FileContent.EMPTY,
        new CreateOptions(0640, 0, 1, CreateOptions.Existing.FAIL, CreateOptions.Parents.CREATE));
    put(ann, "a", 0640);
    put(ann, "a", 0777);
    assertThat(mode()).isEqualTo(0750);
  }

  @Test
  void newFileGetsTheGroupAndDefaultAclOfItsDirectory() throws IOException {
    put(ann, "a", 0644);
    ann.delete(path("sub/f"));
    ann.edit(new SetMetadata(name + "/sub", null, "seq", -1, -1L, -1L));
    ann.edit(new EditAcl(name + "/sub", AclAction.MODIFY, List.of("default:other::---")));
    put(ann, "b", 0644);

    assertThat(ann.status(path("sub/f")))
        .extracting(Entry::mode, Entry::group)
        .containsExactly(0640, "seq");
  }

  @Test
  void anotherUserOwnsOnlyTheFilesThatTheyCouldNotHaveWritten() throws IOException {
    put(ann, "a", 0644);
    grant(ann, name, "user:bob", Right.READ, Right.LIST, Right.WRITE);
    put(bob, "b", 0666);
    assertThat(ann.status(path("sub/f")))
        .extracting(Entry::owner, Entry::mode)
        .containsExactly("ann", 0644);

    ann.edit(new EditGrant(name, "user:bob", List.of(Right.MOVE), List.of(Right.WRITE), false));
    put(bob, "b", 0644);
    assertThat(ann.status(path("sub/f")).owner()).isEqualTo("ann");
    put(bob, "c", 0644);
    assertThat(ann.status(path("sub/f")).owner()).isEqualTo("bob");
    assertThat(ann.status(path("sub")).owner()).isEqualTo("ann");
  }

  @Test
  void quotaBelowANameRefusesAPut() throws IOException {
    put(ann, "a", 0644);
    admin.edit(new SetQuota(name + "/sub", null, 4L));
    assertThatThrownBy(() -> put(ann, "long", 0644))
        .hasMessageContaining("The quota of keep://" + name + "/sub");
    put(ann, "ab", 0644);
  }

  @Test
  void checkOfAPutTellsNothingOfAClosedDirectory() throws IOException {
    put(ann, "a", 0644);
    chmod(ann, name, 0777);
    chmod(ann, name + "/sub", 0700);
    admin.edit(new SetQuota(name + "/sub", null, 4L));
    List<DirectorySize> sizes = List.of(new DirectorySize("sub", 1L, 100L));
    assertThat(ann.names().faults(new PutCheckRequest(name, sizes, true))).hasSize(1);
    for (boolean versioned : List.of(true, false)) {
      assertDenied(() -> bob.names().faults(new PutCheckRequest(name, sizes, versioned)));
    }
  }

  @Test
  void noTagIsLostToPutsThatRaceWithIt() throws Exception {
    put(ann, "a", 0644);
    FutureTask<Void> tagging =
        new FutureTask<>(
            () -> {
              for (int i = 0; i < 20; i++) {
                ann.edit(
                    new SetExtended(name + "/sub/f", "user.t" + i, UTF_8.encode("x"), true, true));
              }
              return null;
            });
    new Thread(tagging).start();
    for (int round = 0; !tagging.isDone(); round++) {
      try {
        put(ann, "round " + round, 0644);
      } catch (IOException e) {
        assertThat(e).hasMessageContaining("keeps changing");
      }
    }
    tagging.get();

    assertThat(ann.metadata(path("sub/f")).getExtended()).hasSize(20);
  }

  @Test
  void timeBefore1970CanBeSetByAWriterOnly() throws IOException {
    put(ann, "a", 0644);
    SetMetadata early = new SetMetadata(name + "/sub/f", null, null, -1, -5000L, -1L);
    assertDenied(() -> bob.edit(early));
    ann.edit(early);
    assertThat(ann.status(path("sub/f")).modified()).isEqualTo(Instant.ofEpochSecond(-5));
  }

  private TreePath path(String below) {
    return KeepPaths.parse(name + "/" + below);
  }

  private int mode() throws IOException {
    return ann.status(path("sub/f")).mode();
  }

  private Key put(Keep keep, String text, int mode) throws IOException {
    keep.names().put(path(""), files(keep, text, mode), keep.currentKey(path("")));
    return keep.key(path(""));
  }

  private static AttributedTree files(Keep keep, String text, int mode) throws IOException {
    TreePath file = TreePath.of("sub", "f");
    return new AttributedTree(
        Tree.EMPTY.add(file, keep.blocks().write(text.getBytes(UTF_8), Storage.DURABLE)),
        Map.of(
            file, new FileAttributes(mode, TIME), file.parent(), new FileAttributes(0755, TIME)));
  }
}
