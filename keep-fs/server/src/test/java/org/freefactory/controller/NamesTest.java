package org.freefactory.controller;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.freefactory.blocks.Storage;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.FileOutput;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Name;
import org.freefactory.keep.NameConflictException;
import org.freefactory.keep.Version;
import org.freefactory.keep.wire.Delete;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.io.TempDir;

class NamesTest {
  private static TestCluster cluster;
  private static Keep keep;

  private TreePath name;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    cluster = TestCluster.start(directory, 3);
    keep = Keep.connect(cluster.configuration());
  }

  @AfterAll
  static void stop() throws IOException {
    keep.close();
    cluster.close();
  }

  @BeforeEach
  void chooseName(TestInfo test) {
    name = TreePath.of(test.getTestMethod().orElseThrow().getName(), "data 🧬");
  }

  @Test
  void nameAndKeyBothLeadToTheFiles() throws IOException {
    Tree tree = tree("foo");
    assertThat(put(tree, null)).isEqualTo(1);

    Key key = Key.parse("83367e8913dcec0bf3fc25ed5a27eacb+49");
    assertThat(Manifest.text(tree)).isEqualTo(". acbd18db4cc2f85cedef654fccc4a4d8+3 0:3:foo.txt\n");
    assertThat(keep.key(name)).isEqualTo(key);
    assertThat(text(name.child("foo.txt"))).isEqualTo("foo");
    assertThat(text(KeepPaths.of(key).child("foo.txt"))).isEqualTo("foo");
    assertThat(keep.names().list(name.parent())).extracting(Name::path).containsExactly(name);
  }

  @Test
  void staleKeyFailsWithTheCurrentOne() throws IOException {
    put(tree("a"), null);
    put(tree("b"), key("a"));
    Key current = key("b");

    assertThatThrownBy(() -> put(tree("c"), key("a")))
        .hasMessageContaining("now has the key " + current)
        .isInstanceOfSatisfying(
            NameConflictException.class, e -> assertThat(e.current()).contains(current));
    assertThatThrownBy(() -> put(tree("c"), null)).hasMessageContaining("already exists");
    assertThat(versionKeys()).containsExactly(key("a"), key("b"));
  }

  @Test
  void oneOfSixteenRacersWins() throws Exception {
    put(tree("start"), null);
    Key start = key("start");
    CyclicBarrier together = new CyclicBarrier(16);
    List<Callable<Key>> racers = new ArrayList<>();
    for (int i = 0; i < 16; i++) {
      Key mine = keep.store(tree("racer" + i));
      racers.add(
          () -> {
            try (Keep own = Keep.connect(cluster.configuration())) {
              together.await();
              own.names().set(name, KeepPaths.of(mine), start);
              return mine;
            } catch (NameConflictException e) {
              return null;
            }
          });
    }
    ExecutorService threads = Executors.newFixedThreadPool(16);
    List<Key> winners = new ArrayList<>();
    for (Future<Key> result : threads.invokeAll(racers)) {
      if (result.get() != null) {
        winners.add(result.get());
      }
    }
    threads.shutdown();

    assertThat(winners).containsExactly(keep.key(name));
    assertThat(versionKeys()).containsExactly(start, winners.get(0));
  }

  @Test
  void editsCountInTheComparisonAndBecomeAVersionFirst() throws IOException {
    put(tree("a"), null);
    write(name.child("note"), "by hand");
    Key edited = keep.key(name);

    assertThatThrownBy(() -> put(tree("b"), key("a"))).isInstanceOf(NameConflictException.class);
    assertThat(put(tree("b"), edited)).isEqualTo(3);

    assertThat(versionKeys()).containsExactly(key("a"), edited, key("b"));
    assertThat(text(name.resolve(TreePath.parse(".snapshot/@2/note")))).isEqualTo("by hand");
  }

  @Test
  void plainDirectoryThatBecomesANameKeepsWhatItHeld() throws IOException {
    write(name.child("old"), "old");
    Key old = keep.key(name);
    put(tree("a"), old);
    assertThat(versionKeys()).containsExactly(old, key("a"));
  }

  @Test
  void putBelowANameIsAVersionOfThatName() throws IOException {
    put(tree("a"), null);
    keep.names().put(name.child("sub"), AttributedTree.of(tree("b")), null);
    keep.names().put(name.child("sub"), AttributedTree.of(tree("c")), key("b"));

    assertThat(versionKeys())
        .containsExactly(
            key("a"),
            Manifest.keyOf(tree("a").add(TreePath.of("sub"), tree("b"))),
            Manifest.keyOf(tree("a").add(TreePath.of("sub"), tree("c"))));
    assertThat(keep.names().list(name)).hasSize(1);
  }

  @Test
  void namesDoNotNest() throws IOException {
    put(tree("a"), null);
    TreePath other = name.parent().child("other");
    keep.names().put(other, AttributedTree.of(tree("b")), null);

    assertThatThrownBy(
            () ->
                keep.names()
                    .put(name.parent(), AttributedTree.of(Tree.EMPTY), keep.key(name.parent())))
        .hasMessageContaining("Names do not nest");
    assertThatThrownBy(() -> keep.rename(other, name.child("inside")))
        .hasMessageContaining("Names do not nest");
  }

  @Test
  void nameFollowsARename() throws IOException {
    put(tree("a"), null);
    TreePath moved = TreePath.of("moved");
    keep.rename(name.parent(), moved);
    name = moved.child(name.name());

    put(tree("b"), key("a"));
    assertThat(versionKeys()).containsExactly(key("a"), key("b"));
  }

  @Test
  void nameWithAnOpenFileCannotBeReplaced() throws IOException {
    put(tree("a"), null);
    try (FileOutput out = keep.create(name.child("log"), CreateOptions.NEW)) {
      out.write(new byte[3]);
      out.hflush();
      out.write(new byte[4]);
      assertThat(keep.read(name).size()).isEqualTo(1 + 3);
      assertThatThrownBy(() -> put(tree("b"), keep.key(name)))
          .hasMessageContaining("/log is being written");
    }
  }

  @Test
  void rollingBackBringsTheAttributesBack() throws IOException {
    FileAttributes script = new FileAttributes(0750, Instant.ofEpochMilli(1234567));
    TreePath file = TreePath.of("a.txt");
    keep.names().put(name, new AttributedTree(tree("a"), Map.of(file, script)), null);
    put(tree("b"), key("a"));

    keep.names().set(name, KeepPaths.of(key("a")), key("b"));

    assertThat(keep.readWithAttributes(name).attributes()).containsEntry(file, script);
    assertThat(versionKeys()).containsExactly(key("a"), key("b"), key("a"));
  }

  @Test
  void unknownKeyChangesNothing() throws IOException {
    Key unknown = Key.parse("0123456789abcdef0123456789abcdef+77");
    assertThatThrownBy(() -> keep.names().set(name, KeepPaths.of(unknown), null))
        .isInstanceOf(FileNotFoundException.class)
        .hasMessageContainingAll("no collection with the key " + unknown, "ff name set NAME KEY");
    assertThat(keep.find(name.parent())).isEmpty();
  }

  @Test
  void onlyANameIsDeletedAsOne() throws IOException {
    put(tree("a"), null);
    assertThatThrownBy(() -> keep.names().delete(name.parent()))
        .hasMessageContaining("is not a name");
    keep.names().delete(name);
    assertThat(keep.find(name)).isEmpty();
    assertThat(put(tree("b"), null)).isEqualTo(1);
  }

  @Test
  void homeCannotBecomeAName() throws IOException {
    put(tree("a"), null);

    for (TreePath path : List.of(KeepPaths.HOMES, KeepPaths.HOMES.child("newcomer"))) {
      assertThatThrownBy(() -> keep.keyToReplace(path)).hasMessageContaining("inside a home");
      assertThatThrownBy(() -> keep.names().set(path, name, keep.currentKey(path)))
          .hasMessageContaining("inside a home");
    }
  }

  @Test
  void emptiedNameIsNotTakenForAnEmptyDirectory() throws IOException {
    put(tree("a"), null);
    keep.delete(name.child("a.txt"));
    TreePath other = name.parent().child("other");
    keep.mkdirs(other);
    String path = KeepPaths.absolute(name);

    assertThatThrownBy(() -> keep.edit(new Delete(path, false, false)))
        .hasMessageContaining("a history");
    assertThatThrownBy(
            () ->
                keep.edit(new Rename(KeepPaths.absolute(other), path, WhenTaken.OVERWRITE, false)))
        .hasMessageContaining("a history");
    assertThat(versionKeys()).containsExactly(key("a"));
  }

  @Test
  void deletingOnlyAnEmptyFileSparesOneThatIsFilledOrOpen() throws IOException {
    put(tree("a"), null);
    TreePath file = name.child("a.txt");
    Delete delete = new Delete(KeepPaths.absolute(file), false, /* onlyEmptyFile= */ true);

    assertThat(keep.edit(delete)).isZero();
    keep.rewrite(file, FileContent.EMPTY, null);
    FileOutput open = keep.append(file);
    assertThat(keep.edit(delete)).isZero();
    open.close();
    assertThat(keep.edit(delete)).isOne();
    assertThat(keep.find(file)).isEmpty();
  }

  @Test
  void changeToTheNamesOwnAttributesBecomesAVersion() throws IOException {
    put(tree("a"), null);
    keep.edit(new SetMetadata(KeepPaths.absolute(name), "ann", null, -1, -1L, -1L));
    keep.names().set(name, KeepPaths.of(key("a")), key("a"));
    assertThat(keep.status(name.resolve(TreePath.parse(".snapshot/@2"))).owner()).isEqualTo("ann");
  }

  private int put(Tree tree, Key expected) throws IOException {
    return keep.names().put(name, AttributedTree.of(tree), expected);
  }

  private List<Key> versionKeys() throws IOException {
    return keep.names().versions(name).stream().map(Version::key).toList();
  }

  private static Tree tree(String word) throws IOException {
    return Tree.EMPTY.add(
        TreePath.of(word + ".txt"), keep.blocks().write(word.getBytes(UTF_8), Storage.DURABLE));
  }

  private static Key key(String word) throws IOException {
    return Manifest.keyOf(tree(word));
  }

  private static void write(TreePath path, String text) throws IOException {
    try (FileOutput out = keep.create(path, CreateOptions.NEW)) {
      out.write(text.getBytes(UTF_8));
    }
  }

  private static String text(TreePath path) throws IOException {
    try (InputStream in = keep.open(path)) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }
}
