package org.freefactory.blockserver;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.freefactory.blockserver.Samples.MIB;
import static org.freefactory.blockserver.Samples.flipByte;
import static org.freefactory.blockserver.Samples.fresh;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.hadoop.fs.FileUtil;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.Storage;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.manifest.Locator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a server does for its volumes by itself. */
class CareTest {
  private static final String ONE_COPY = "keep.copies=1";
  private static final String BRISK = "keep.silence=1s";
  private static final String WATCHFUL = "keep.server.volume.probe=50ms";

  @TempDir Path directory;

  @Test
  void scrubTakesARottedCopyThatNobodyReadsOutOfTheIndex() throws Exception {
    try (BlockCluster cluster =
        new BlockCluster(directory, 1, ONE_COPY, BRISK, "keep.server.scrub.interval=100ms")) {
      List<Locator> blocks = write(cluster.client(), 3);
      Path lostChecksums = Path.of(cluster.file("keep-1", "durable", blocks.get(1)) + ".crc");

      flipByte(cluster.file("keep-1", "durable", blocks.get(0)), 9000);
      Files.delete(lostChecksums);
      Files.delete(cluster.file("keep-1", "durable", blocks.get(2)));

      await().untilAsserted(() -> assertThat(index(cluster)).containsExactly(blocks.get(1)));
      await().until(() -> Files.exists(lostChecksums));
      await().until(() -> cluster.server("keep-1").used() == 10_000);
    }
  }

  @Test
  void scrubPutsBackACopyThatWasSetAsideOnceItReadsWell() throws Exception {
    try (BlockCluster cluster =
        new BlockCluster(directory, 1, ONE_COPY, BRISK, "keep.server.scrub.interval=100ms")) {
      List<Locator> blocks = write(cluster.client(), 2);
      Locator good = blocks.get(1);
      byte[] bytes = Files.readAllBytes(cluster.file("keep-1", "durable", good));
      for (Locator block : blocks) {
        flipByte(cluster.file("keep-1", "durable", block), 9000);
      }
      await().until(() -> index(cluster).isEmpty());

      Files.write(cluster.volume("keep-1").resolve("damaged/" + good.md5() + ".bad"), bytes);

      await().untilAsserted(() -> assertThat(index(cluster)).containsExactly(good));
      assertThat(cluster.file("keep-1", "durable", good)).hasBinaryContent(bytes);
      await().until(() -> cluster.server("keep-1").used() == 10_000);
    }
  }

  @Test
  void scrubKeepsToItsRateAndGoesOnWhereItWasAfterARestart() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 1, ONE_COPY)) {
      List<Locator> blocks = write(cluster.client(), 3);
      cluster.stop("keep-1");
      Path first = cluster.file("keep-1", "durable", blocks.get(0));
      Path checksums = Path.of(first + ".crc");
      Files.delete(checksums);
      flipByte(cluster.file("keep-1", "durable", blocks.get(2)), 1);

      // At a byte a second, it gets to one block.
      cluster.start("keep-1", "keep.server.scrub.interval=0s", "keep.server.scrub.rate=1");
      await().until(() -> Files.exists(checksums));
      cluster.stop("keep-1");
      assertThat(cluster.holders("durable", blocks.get(2))).hasSize(1);
      flipByte(first, 1);

      cluster.start("keep-1");
      await()
          .untilAsserted(
              () ->
                  assertThat(index(cluster))
                      .containsExactlyInAnyOrder(blocks.get(0), blocks.get(1)));
    }
  }

  @Test
  void oldScratchExpiresButOnlyOnAServerThatItsOwnClusterKnows() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 1, ONE_COPY, WATCHFUL)) {
      BlockClient client = cluster.client();
      Locator durable = write(client, 1).get(0);
      Locator young = client.write(fresh(100), Storage.SCRATCH).segments().get(0).block();
      Locator old = client.write(fresh(100), Storage.scratch("job")).segments().get(0).block();
      cluster.stop("keep-1");
      cluster.backdate("keep-1", "durable", durable, Duration.ofDays(8));
      cluster.backdate("keep-1", "scratch", young, Duration.ofDays(6));
      cluster.backdate("keep-1", "scratch", old, Duration.ofDays(8));

      cluster.stopController();
      cluster.start("keep-1");
      await()
          .during(Duration.ofMillis(500))
          .until(() -> cluster.holders("scratch", old).size() == 1);
      cluster.startController();

      await().until(() -> cluster.holders("scratch", old).isEmpty());
      assertThat(index(cluster)).containsExactlyInAnyOrder(durable, young);
    }
  }

  @Test
  void volumeThatFailsUnderWritesCostsNoneOfThemAndOnlyItsOwnBlocks() throws Exception {
    Path bad = directory.resolve("bad");
    try (BlockCluster cluster =
        new BlockCluster(directory, 0, ONE_COPY, BRISK, "keep.server.volume.probe=1h")) {
      cluster.start(
          "keep-1",
          "keep.server.volumes=" + bad + "," + cluster.volume("keep-1"),
          "keep.server.volume.limit=1m");
      BlockClient client = cluster.client("keep.blocks.patience=30s");
      List<Locator> blocks = new ArrayList<>(write(client, 10));
      blocks.removeIf(block -> cluster.holders("durable", block).isEmpty());
      assertThat(blocks).hasSize(5);

      // The disk still tells its free space, so it is chosen, and then the write fails.
      FileUtil.fullyDelete(bad.resolve("tmp").toFile());
      blocks.addAll(write(client, 4));

      assertThat(index(cluster)).containsExactlyInAnyOrderElementsOf(blocks);
      await().until(() -> cluster.server("keep-1").capacity() == MIB);
      assertThat(cluster.server("keep-1").report().failedVolumes())
          .singleElement()
          .asString()
          .startsWith(bad.toString());
    }
  }

  @Test
  void diskThatIsPulledAndPluggedInAgainComesBackAndItsEmptyMountPointIsLeftAlone()
      throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 1, ONE_COPY, BRISK, WATCHFUL)) {
      List<Locator> blocks = write(cluster.client(), 2);
      Path volume = cluster.volume("keep-1");

      Path pulled = Files.move(volume, directory.resolve("pulled"));
      Files.createDirectory(volume);
      await().until(() -> cluster.server("keep-1").absence().equals("all its volumes have failed"));
      assertThat(volume).isEmptyDirectory();
      Files.move(pulled, volume, ATOMIC_MOVE);

      await().until(() -> cluster.server("keep-1").live());
      assertThat(index(cluster)).containsExactlyInAnyOrderElementsOf(blocks);
      assertThat(cluster.server("keep-1").used()).isEqualTo(20_000);
    }
  }

  @Test
  void serverStartsWithoutABrokenVolumeAndListsABlockOnTwoVolumesOnce() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 2)) {
      List<Locator> blocks = write(cluster.client(), 2);
      cluster.stop("keep-1");
      cluster.stop("keep-2");
      Path broken = Files.createFile(directory.resolve("broken"));

      cluster.start(
          "keep-1",
          "keep.server.volumes="
              + broken
              + ","
              + cluster.volume("keep-1")
              + ","
              + cluster.volume("keep-2"));

      assertThat(index(cluster)).containsExactlyInAnyOrderElementsOf(blocks);
      assertThat(cluster.server("keep-1").report().failedVolumes()).hasSize(1);
    }
  }

  @Test
  void limitCoversChecksumsAndTrashAndTheOwnersFilesStay() throws Exception {
    Path owners =
        Files.createFile(
            Files.createDirectories(directory.resolve("keep-1/tmp")).resolve("film.part"));
    try (BlockCluster cluster =
        new BlockCluster(directory, 1, ONE_COPY, "keep.server.volume.limit=40k")) {
      BlockClient client = cluster.client();
      BlockAdmin admin = cluster.admin();
      Server server = cluster.server("keep-1");
      // Each takes three pages, and one for its checksums.
      write(client, 2);
      List<StoredCopy> copies = new ArrayList<>();
      admin.index(server, "", copies::add);
      admin.trash(server, copies.get(0));
      assertThatThrownBy(() -> write(client, 1)).hasMessageContaining("full: no room");

      admin.emptyTrash(server, Duration.ZERO);

      assertThat(write(client, 1)).allMatch(block -> cluster.holders("durable", block).size() == 1);
      assertThat(owners).exists();
    }
  }

  /** Returns the new blocks in the order of a scrub. */
  private static List<Locator> write(BlockClient client, int count) throws IOException {
    List<Locator> blocks = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      blocks.add(client.write(fresh(10_000), Storage.DURABLE).segments().get(0).block());
    }
    blocks.sort(Comparator.comparing(Locator::toString));
    return blocks;
  }

  private static List<Locator> index(BlockCluster cluster) throws IOException {
    List<Locator> blocks = new ArrayList<>();
    cluster.admin().index(cluster.server("keep-1"), "", copy -> blocks.add(copy.block()));
    return blocks;
  }
}
