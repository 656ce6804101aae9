package org.freefactory.volumes;

import static java.util.Comparator.comparing;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.freefactory.volumes.StorageClass.DURABLE;
import static org.freefactory.volumes.StorageClass.SCRATCH;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.apache.hadoop.fs.FileUtil;
import org.freefactory.blocks.Refusal;
import org.freefactory.manifest.Locator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VolumesTest {
  private static final Quota ANY = new Quota(0, 0);

  @TempDir Path directory;
  private final Random random = new Random(1);

  @Test
  void volumesKeepTheirServerAndClusterAndPassThemToANewOne() throws IOException {
    String id;
    try (Volumes volumes = open(ANY, "", "a")) {
      id = volumes.serverId();
      volumes.join("lab");
      assertThatThrownBy(() -> volumes.join("other"))
          .hasMessageContaining("belongs to the cluster lab");
    }

    open(ANY, "", "b", "a").close();

    assertThat(directory.resolve("b/volume.properties"))
        .hasContent("format=1\nserver=" + id + "\ncluster=lab\n");
  }

  @Test
  void volumesOfTwoServersAreJoinedOnlyUnderAGivenId() throws IOException {
    open(ANY, "one", "a").close();
    open(ANY, "two", "b").close();

    assertThatThrownBy(() -> open(ANY, "", "a", "b"))
        .hasMessageContaining("belongs to the server two, not to one");
    try (Volumes volumes = open(ANY, "one", "a", "b")) {
      assertThat(volumes.serverId()).isEqualTo("one");
    }
  }

  @Test
  void unfitVolumeIsRefusedByName() throws IOException {
    label("newer", "format=2\n");
    label("garbled", "format=one\n");
    label("lab", "format=1\nserver=s\ncluster=lab\n");
    label("shop", "format=1\nserver=s\ncluster=shop\n");
    Files.createFile(directory.resolve("file"));

    assertThatThrownBy(() -> open(ANY, "", "newer")).hasMessageContaining("newer has format 2");
    assertThat(directory.resolve("newer/durable")).doesNotExist();
    assertThatThrownBy(() -> open(ANY, "", "garbled")).hasMessageContaining("is damaged");
    assertThatThrownBy(() -> open(ANY, "s", "lab", "shop"))
        .hasMessageContaining("cluster shop, not to lab");
    assertThatThrownBy(() -> open(ANY, "", "lab", "lab/.")).hasMessageContaining("already in use");
    assertThatThrownBy(() -> open(ANY, "", "file"))
        .hasMessageContainingAll("Cannot use a volume", "file");
  }

  @Test
  void blocksFillEveryVolumeToItsLimitAndAFullServerStillTakesDuplicates() throws IOException {
    try (Volumes volumes = open(new Quota(10_000, 0), "", "a", "b")) {
      BlockStore store = new BlockStore(volumes);
      List<byte[]> blocks = Stream.generate(() -> bytes(1000)).limit(4).toList();
      for (byte[] block : blocks) {
        write(store, block, SCRATCH);
      }

      assertThatThrownBy(() -> write(store, bytes(1000), SCRATCH))
          .isInstanceOfSatisfying(Refusal.class, e -> assertThat(e.status()).isEqualTo(507));
      write(store, blocks.get(0), DURABLE);
      List<Locator> listed = new ArrayList<>();
      store.list("", copy -> listed.add(copy.block()));
      assertThat(listed)
          .containsExactlyInAnyOrderElementsOf(blocks.stream().map(Locator::of).toList());
      assertThat(volumes.used()).isEqualTo(4000);
      assertThat(volumes.capacity()).isEqualTo(20_000);
    }
  }

  @Test
  void volumeThatCannotBeWrittenServesReadsAndDeletesAndTakesBlocksAgainLater() throws IOException {
    try (Volumes volumes = open(ANY, "", "a")) {
      BlockStore store = new BlockStore(volumes);
      Locator block = write(store, bytes(10_000), DURABLE);
      Copy copy = volumes.find(block.md5()).orElseThrow();
      // No file can be made where a directory is, not even by root.
      long last =
          Long.parseLong(
              copy.volume().newTemporaryPath().getFileName().toString().replaceAll("\\D", ""));
      for (int i = 1; i <= 100; i++) {
        Files.createDirectory(directory.resolve("a/tmp/keep-" + (last + i) + ".part"));
      }

      volumes.probe();

      assertThat(read(store, block, 10_000)).isEqualTo(10_000);
      assertThat(volumes.problems()).singleElement().asString().contains("takes no new blocks");
      assertThat(volumes.free()).isZero();
      assertThatThrownBy(() -> write(store, bytes(1), DURABLE))
          .isInstanceOfSatisfying(Refusal.class, e -> assertThat(e.status()).isEqualTo(507));
      new Disposal(volumes, store).drop(block.md5(), copy.stamp());
      assertThat(copy.path()).doesNotExist();

      FileUtil.fullyDeleteContents(directory.resolve("a/tmp").toFile());
      volumes.probe();
      assertThat(volumes.problems()).isEmpty();
      assertThat(write(store, bytes(1), DURABLE).size()).isOne();
    }
  }

  @Test
  void reserveStaysFree() throws IOException {
    try (Volumes volumes = open(new Quota(0, 1L << 60), "", "a")) {
      assertThatThrownBy(() -> write(new BlockStore(volumes), bytes(1), SCRATCH))
          .hasMessageStartingWith("full");
    }
  }

  @Test
  void endlessBodyIsCutOffAtTheLimit() throws IOException {
    InputStream endless =
        new InputStream() {
          @Override
          public int read() {
            return 0;
          }

          @Override
          public int read(byte[] target, int offset, int length) {
            return length;
          }
        };
    try (Volumes volumes = open(ANY, "", "a")) {
      assertThatThrownBy(
              () ->
                  new BlockStore(volumes)
                      .write(
                          Locator.EMPTY.md5(),
                          OptionalLong.empty(),
                          () -> endless,
                          Terms.of(SCRATCH)))
          .isInstanceOfSatisfying(Refusal.class, e -> assertThat(e.status()).isEqualTo(413));
      assertThat(directory.resolve("a/tmp")).isEmptyDirectory();
    }
  }

  @Test
  void durableWriteSyncsItsFileAndThenItsDirectoryAndScratchNothing() throws IOException {
    try (Volumes volumes = open(ANY, "", "a")) {
      BlockStore store = new BlockStore(volumes);
      byte[] promoted = bytes(10_000);

      assertThat(syncs(() -> write(store, bytes(10_000), DURABLE)))
          .matches("tmp/keep-\\d+.part durable/..");
      assertThat(syncs(() -> write(store, promoted, SCRATCH))).isEmpty();
      assertThat(syncs(() -> write(store, promoted, DURABLE)))
          .matches("scratch/../[0-9a-f]{32} durable/..");
    }
  }

  @Test
  void longTransfersOnOneDiskTakeTurnsAndShortOnesDoNot() throws Exception {
    try (Volumes volumes = open(ANY, "", "a", "b")) {
      BlockStore store = new BlockStore(volumes);
      Locator large = write(store, bytes(2 << 20), SCRATCH);
      List<FutureTask<Object>> tasks =
          List.of(
              new FutureTask<>(() -> read(store, large, large.size())),
              new FutureTask<>(() -> write(store, bytes(2 << 20), DURABLE)));

      Disk disk = volumes.find(large.md5()).orElseThrow().volume().disk();
      disk.transfer(
          Disk.LONG_TRANSFER,
          () -> {
            for (FutureTask<Object> task : tasks) {
              Thread thread = new Thread(task);
              thread.start();
              await().until(() -> thread.getState() == Thread.State.WAITING);
            }
            await().until(() -> read(store, large, 1000) == 1000);
            await().until(() -> write(store, bytes(1000), DURABLE).size() == 1000);
            assertThat(tasks).noneMatch(FutureTask::isDone);
          });

      assertThat(tasks.get(0).get()).isEqualTo(large.size());
      assertThat(tasks.get(1).get()).isInstanceOf(Locator.class);
    }
  }

  /** Returns the paths that the JVM forced to disk, in order. */
  private String syncs(Disk.Transfer work) throws IOException {
    Path volume = directory.resolve("a").toRealPath();
    try (Recording recording = new Recording()) {
      recording.enable("jdk.FileForce").withoutThreshold();
      recording.start();
      work.run();
      recording.stop();
      recording.dump(directory.resolve("syncs.jfr"));
    }
    return String.join(
        " ",
        RecordingFile.readAllEvents(directory.resolve("syncs.jfr")).stream()
            .sorted(comparing(RecordedEvent::getStartTime))
            .map(event -> Path.of(event.getString("path")))
            .filter(path -> path.startsWith(volume))
            .map(path -> volume.relativize(path).toString())
            .toList());
  }

  private Volumes open(Quota quota, String id, String... names) throws IOException {
    return Volumes.open(Stream.of(names).map(directory::resolve).toList(), quota, id);
  }

  private void label(String volume, String text) throws IOException {
    Files.writeString(
        Files.createDirectory(directory.resolve(volume)).resolve("volume.properties"), text);
  }

  private byte[] bytes(int size) {
    byte[] bytes = new byte[size];
    random.nextBytes(bytes);
    return bytes;
  }

  private static Locator write(BlockStore store, byte[] bytes, StorageClass storageClass)
      throws IOException {
    return store
        .write(
            Locator.of(bytes).md5(),
            OptionalLong.of(bytes.length),
            () -> new ByteArrayInputStream(bytes),
            Terms.of(storageClass))
        .block();
  }

  private static int read(BlockStore store, Locator block, int length) throws IOException {
    return store.read(
        block.md5(),
        copy -> {
          int[] count = {0};
          copy.send(0, length, run -> count[0] += run.remaining());
          return count[0];
        });
  }
}
