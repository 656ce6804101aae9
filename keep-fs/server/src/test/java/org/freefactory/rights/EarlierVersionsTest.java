package org.freefactory.rights;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.controller.Probe.assertDenied;
import static org.freefactory.controller.Probe.chmod;
import static org.freefactory.controller.Probe.grant;
import static org.freefactory.controller.Probe.put;
import static org.freefactory.controller.Probe.read;
import static org.freefactory.controller.Probe.write;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.permission.AclEntry;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.keep.wire.Right;
import org.freefactory.keep.wire.Status;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.io.TempDir;

/**
 * Each test has a name of Ann's with the files d/secret and open, whose first version Bob has read.
 */
class EarlierVersionsTest {
  private static TestCluster cluster;
  private static Configuration anns;
  private static Keep ann;
  private static Keep bob;

  private String name;
  private String first;
  private Key key;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    cluster = TestCluster.startWithTokens(directory, 1, Map.of("keep.controller.seal.edits", "5"));
    anns = cluster.configuration("ann");
    ann = Keep.connect(anns);
    bob = Keep.connect(cluster.configuration("bob"));
    ann.mkdirs(ann.home());
    chmod(ann, "/user/ann", 0755);
  }

  @AfterAll
  static void stop() throws IOException {
    ann.close();
    bob.close();
    cluster.close();
  }

  @BeforeEach
  void putFirstVersion(TestInfo test) throws IOException {
    name = "/user/ann/" + test.getTestMethod().orElseThrow().getName();
    first = name + "/.snapshot/@1";
    key = put(ann, name, "d/secret", name, "open", "for all");
    assertThat(bob.key(TreePath.parse(name))).isEqualTo(key);
    assertThat(bob.key(KeepPaths.of(key))).isEqualTo(key);
    assertOpen();
  }

  private void assertOpen() throws IOException {
    assertThat(read(bob, first + "/d/secret")).isEqualTo(name);
    assertThat(read(bob, key + "/d/secret")).isEqualTo(name);
  }

  private void assertClosed() throws IOException {
    assertDenied(() -> read(bob, first + "/d/secret"));
    assertDenied(() -> bob.read(TreePath.parse(first)));
    assertDenied(() -> bob.copy(TreePath.parse(first), bob.resolve("loot")));
    assertThat(bob.find(KeepPaths.of(key))).isEmpty();
    FindRequest all = new FindRequest(name + "/.snapshot", List.of(), true, true, null);
    assertThat(bob.controller().call(KeepCalls.FIND, all).getFiles())
        .extracting(Status::getPath)
        .contains(first + "/open")
        .doesNotContain(first + "/d/secret");
    assertThat(read(ann, first + "/d/secret")).isEqualTo(name);
  }

  private void rename(String from, String to) throws IOException {
    ann.rename(
        TreePath.parse(name + from), TreePath.parse(to.startsWith("/user") ? to : name + to));
  }

  @Test
  void modeClosesAndReopensThem() throws IOException {
    Key below = bob.key(KeepPaths.of(key).child("d"));
    chmod(ann, name + "/d/secret", 0600);
    assertClosed();
    assertThat(bob.find(KeepPaths.of(below))).isEmpty();
    chmod(ann, name + "/d/secret", 0644);
    assertOpen();
  }

  @Test
  void aclClosesThem() throws IOException {
    try (FileSystem files = FileSystem.get(anns)) {
      files.modifyAclEntries(
          new org.apache.hadoop.fs.Path(name + "/d/secret"),
          AclEntry.parseAclSpec("user:bob:---", true));
    }
    assertClosed();
  }

  @Test
  void directoryAboveClosesThemAlsoOnceItIsDeleted() throws IOException {
    chmod(ann, name + "/d", 0700);
    assertClosed();
    ann.delete(TreePath.parse(name + "/d"));
    assertClosed();
  }

  @Test
  void closedFileStaysClosedWhenItIsDeletedAndItsPathIsUsedAgain() throws IOException {
    chmod(ann, name + "/d/secret", 0600);
    ann.delete(TreePath.parse(name + "/d/secret"));
    assertClosed();
    put(ann, name, "d/secret", "harmless");

    for (int edit = 0; edit < 10; edit++) {
      write(ann, "sealed", "soon");
    }
    cluster.restartController();
    assertClosed();
    // A path that returns is closed as it was.
    assertDenied(() -> read(bob, name + "/.snapshot/@3/d/secret"));
    assertThat(read(ann, name + "/.snapshot/@3/d/secret")).isEqualTo("harmless");
  }

  @Test
  void fileIsFollowedThroughRenames() throws IOException {
    rename("/d", "/e");
    rename("/e/secret", "/moved");
    assertOpen();
    chmod(ann, name + "/moved", 0600);
    assertClosed();
    ann.delete(TreePath.parse(name + "/moved"));
    assertClosed();
  }

  @Test
  void fileIsFollowedOutOfItsName() throws IOException {
    ann.mkdirs(ann.resolve("elsewhere"));
    rename("/d/secret", "/user/ann/elsewhere/secret");
    assertOpen();
    chmod(ann, "elsewhere", 0700);
    assertClosed();
    ann.delete(ann.resolve("elsewhere"));
    assertClosed();
  }

  @Test
  void deletingOrReplacingAnOpenFileClosesNothing() throws IOException {
    rename("/d/secret", "/d/secret~");
    write(ann, name + "/d/secret", "edited");
    ann.delete(TreePath.parse(name + "/d/secret~"));
    put(ann, name, "other", "files");
    assertOpen();
  }

  @Test
  void grantStillReachesThem() throws IOException {
    chmod(ann, name + "/d/secret", 0600);
    grant(ann, name, "user:bob", Right.READ, Right.LIST);
    assertOpen();
  }

  @Test
  void snapshotsAndAskedKeysOfAPlainDirectoryAreClosedToo() throws IOException {
    write(ann, "plain/f", "text");
    Key asked = bob.key(ann.resolve("plain"));
    ann.snapshot(ann.resolve("plain"), "s");
    write(ann, "plain/g", "more");
    assertThat(read(bob, asked + "/f")).isEqualTo("text");
    chmod(ann, "plain/f", 0600);
    assertThat(bob.find(KeepPaths.of(asked))).isEmpty();
    ann.delete(ann.resolve("plain/f"));
    assertDenied(() -> read(bob, "/user/ann/plain/.snapshot/s/f"));
  }

  @Test
  void askedKeyStaysClosedWhenItsFileIsRenamedOrDeleted() throws IOException {
    write(ann, "loose/f", "closed later");
    write(ann, "loose/g", "open");
    Key asked = bob.key(ann.resolve("loose"));
    assertThat(ann.key(ann.resolve("loose"))).isEqualTo(asked);
    chmod(ann, "loose/f", 0600);

    ann.rename(ann.resolve("loose/f"), ann.resolve("loose/renamed"));
    assertThat(bob.find(KeepPaths.of(asked))).isEmpty();
    ann.delete(ann.resolve("loose/renamed"));
    assertThat(bob.find(KeepPaths.of(asked))).isEmpty();
    assertThat(read(ann, asked + "/f")).isEqualTo("closed later");
    ann.delete(ann.resolve("loose"));
    assertThat(bob.find(KeepPaths.of(asked))).isEmpty();
    assertThat(read(ann, asked + "/f")).isEqualTo("closed later");
  }

  @Test
  @Tag("slow")
  void closedFileStaysClosedWhenTheRecordOfThatIsDropped() throws Exception {
    chmod(ann, name + "/d/secret", 0600);
    ann.delete(TreePath.parse(name + "/d/secret"));
    write(ann, name + "/d/secret", "harmless");
    List<Callable<Boolean>> renamers = new ArrayList<>();
    for (int thread = 0; thread < 32; thread++) {
      String file = "/busy-" + thread + "-";
      write(ann, name + file + 0, "");
      renamers.add(
          () -> {
            for (int step = 0; step < 320; step++) {
              rename(file + step, file + (step + 1));
            }
            return true;
          });
    }
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      for (Future<Boolean> renamer : threads.invokeAll(renamers)) {
        renamer.get();
      }
    } finally {
      threads.shutdownNow();
    }
    cluster.restartController();

    assertClosed();
    assertThat(read(bob, first + "/open")).isEqualTo("for all");
    ann.names().delete(TreePath.parse(name));
  }
}
