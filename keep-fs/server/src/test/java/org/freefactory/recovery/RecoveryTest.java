package org.freefactory.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.freefactory.garbage.Yard.fresh;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.freefactory.garbage.Yard;
import org.freefactory.journal.Beacons;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.garbage.ImportReport;
import org.freefactory.keep.wire.SetExtended;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The recovery from a lost ZooKeeper, step by step as docs/names.md gives it. */
class RecoveryTest {
  @TempDir Path directory;

  private static void loseZooKeeper(Yard yard) throws Exception {
    yard.cluster.stopServer(1);
    yard.cluster.stopServer(2);
    yard.cluster.stopController();
    for (String child : yard.zooKeeper.getChildren().forPath("/")) {
      yard.zooKeeper.delete().deletingChildrenIfNeeded().forPath("/" + child);
    }
    yard.cluster.startController();
    yard.cluster.startServer(1);
    yard.cluster.startServer(2);
    await()
        .atMost(Duration.ofSeconds(30))
        .until(() -> yard.keep.blocks().roster().live().size() == 2);
  }

  @Test
  void emptyZooKeeperDeletesNothingAndTheCopyInBlocksBringsTheTreeBack() throws Exception {
    try (Yard yard = new Yard(directory, "0s", "keep.controller.copy.interval", "100ms")) {
      byte[] first = fresh();
      byte[] second = fresh();
      yard.write(new byte[Beacons.SIZE]);
      yard.put("reads", first);
      awaitCopy(yard);
      yard.put("reads", second);
      awaitCopy(yard);
      assertThatThrownBy(yard.keep.archive()::importFromBlocks)
          .hasMessageContaining("has its tree");

      loseZooKeeper(yard);
      yard.cluster.restartController();

      assertThatThrownBy(yard::collectForGood).hasMessageContaining("run 'ff name import'");
      assertThatThrownBy(() -> yard.keep.mkdirs(TreePath.of("new")))
          .hasMessageContaining("run 'ff name import'");
      assertThat(yard.keep.archive().importFromBlocks().getWarnings()).isEmpty();
      yard.collectForGood();
      assertThat(yard.read("reads/.snapshot/@1/f")).isEqualTo(first);
      assertThat(yard.read("reads/f")).isEqualTo(second);

      yard.put("reads", first);
      yard.collectForGood();
      loseZooKeeper(yard);
      yard.keep.archive().importFromBlocks();
      assertThat(yard.keep.names().versions(TreePath.of("reads"))).hasSize(3);
    }
  }

  /** Leaves version 2 of "reads" only on keep-3 and keep-4, and only the others running. */
  private static void loseZooKeeperWithTheNewestCopyAway(Yard yard) throws Exception {
    yard.cluster.startServer(3);
    yard.cluster.startServer(4);
    yard.cluster.stopServer(3);
    yard.cluster.stopServer(4);
    yard.put("reads", fresh());
    awaitCopy(yard);
    yard.cluster.startServer(3);
    yard.cluster.startServer(4);
    // A put keeps the files' attributes, so the controller must have read them while it could.
    yard.keep.status(TreePath.of("reads", "f"));
    yard.cluster.stopServer(1);
    yard.cluster.stopServer(2);
    yard.put("reads", fresh());
    awaitCopy(yard);
    yard.cluster.stopServer(3);
    yard.cluster.stopServer(4);
    yard.cluster.startServer(1);
    yard.cluster.startServer(2);
    loseZooKeeper(yard);
  }

  @Test
  void importWaitsWhileServersThatAreAwayCouldHaveANewerCopy() throws Exception {
    try (Yard yard = new Yard(directory, "1h", "keep.controller.copy.interval", "100ms")) {
      loseZooKeeperWithTheNewestCopyAway(yard);

      assertThatThrownBy(yard.keep.archive()::importFromBlocks)
          .hasMessageContainingAll("Nothing was imported", "--without keep-3,keep-4");
      yard.cluster.startServer(4);
      yard.keep.archive().importFromBlocks();

      assertThat(yard.keep.names().versions(TreePath.of("reads"))).hasSize(2);
    }
  }

  @Test
  void importGoesOnWhenAllThoseServersAreGivenUp() throws Exception {
    try (Yard yard = new Yard(directory, "1h", "keep.controller.copy.interval", "100ms")) {
      loseZooKeeperWithTheNewestCopyAway(yard);

      assertThatThrownBy(() -> yard.keep.archive().importFromBlocks("keep-3"))
          .hasMessageContaining("keep-4");
      yard.keep.archive().importFromBlocks("keep-3", "keep-4");

      assertThat(yard.keep.names().versions(TreePath.of("reads"))).hasSize(1);
    }
  }

  private static void awaitCopy(Yard yard) {
    await()
        .atMost(Duration.ofSeconds(30))
        .until(() -> yard.zooKeeper.getChildren().forPath("/journal/0").isEmpty());
  }

  @Test
  void exportSyncsItsDirectory() throws Exception {
    Path backups = Files.createDirectory(directory.resolve("backups"));
    Path events = directory.resolve("events.jfr");
    try (Yard yard = new Yard(directory, "1h");
        Recording recording = new Recording()) {
      recording.enable("jdk.FileForce").withoutThreshold();
      recording.start();
      yard.keep.archive().exportTo(backups.resolve("tree.zip"));
      recording.dump(events);
    }
    assertThat(RecordingFile.readAllEvents(events))
        .extracting(event -> event.getString("path"))
        .contains(backups.toString());
  }

  @Test
  void exportCarriesVersionsAndAttributesAndNewerDataGetsTimeToBeNoticed() throws Exception {
    try (Yard yard = new Yard(directory, "1h")) {
      Keep keep = yard.keep;
      TreePath name = TreePath.of("reads");
      byte[] first = fresh();
      byte[] lost = fresh();
      byte[] newer = fresh();
      Key manifest = yard.put("reads", first);
      yard.put("reads", lost);
      keep.edit(new SetMetadata("/reads/f", "ann", "lab", 0640, 1234L, -1L));
      keep.edit(new SetExtended("/reads/f", "user.sample", ByteBuffer.wrap(first), true, true));
      keep.edit(SetPolicy.newBuilder().setPath("/reads").setVersions(5).build());
      keep.snapshot(name, "s");
      List<Object> before = describe(keep, name);
      Path file = directory.resolve("tree.zip");
      keep.archive().exportTo(file);
      Key newerKey = yard.put("newer", newer);
      yard.ageByAYear(Md5.of(newer));
      yard.lose(manifest.md5());
      yard.lose(Md5.of(lost));

      loseZooKeeper(yard);
      ImportReport report = keep.archive().importFrom(file);

      assertThat(report.getWarnings()).singleElement().asString().contains("no server has: 1.");
      assertThat(describe(keep, name)).isEqualTo(before);
      assertThat(yard.read("reads/.snapshot/@1/f")).isEqualTo(first);
      assertThat(keep.find(TreePath.of("newer"))).isEmpty();
      assertThat(yard.collectForGood().getWarnings())
          .singleElement()
          .asString()
          .contains("Nothing is collected before");
      keep.names().set(TreePath.of("newer"), KeepPaths.of(newerKey), null);
      assertThat(yard.read("newer/f")).isEqualTo(newer);
    }
  }

  private static List<Object> describe(Keep keep, TreePath name) throws IOException {
    return List.of(
        keep.names().versions(name),
        keep.names().policy(name),
        keep.metadata(name.child("f")),
        keep.status(name).id(),
        keep.read(name.resolve(TreePath.parse(".snapshot/s"))));
  }

  @Test
  @Tag("slow")
  void longManifestOutlastsACollectionAndARecovery() throws Exception {
    try (Yard yard = new Yard(directory, "0s")) {
      TreeBuilder builder = new TreeBuilder();
      for (int i = 0; i < 70_000; i++) {
        builder.append(TreePath.of(i + " ".repeat(240)), FileContent.EMPTY);
      }
      yard.keep.names().put(TreePath.of("long"), AttributedTree.of(builder.build()), null);
      Key key = yard.keep.key(TreePath.of("long"));
      assertThat(key.locator()).isEmpty();

      yard.collectForGood();
      loseZooKeeper(yard);
      yard.keep.archive().importFromBlocks();

      assertThat(yard.keep.status(KeepPaths.of(key)).files()).isEqualTo(70_000);
    }
  }
}
