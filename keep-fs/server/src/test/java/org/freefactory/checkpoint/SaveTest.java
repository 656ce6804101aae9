package org.freefactory.checkpoint;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FSDataOutputStreamBuilder;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.blocks.ContentInputStream;
import org.freefactory.blocks.Layouts;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.blocks.Storage;
import org.freefactory.blockserver.Samples;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Entry;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Retention;
import org.freefactory.keep.Tags;
import org.freefactory.keep.Version;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** All as an ordinary user, who needs a permit for every range. */
class SaveTest {
  private static final int PAGE = 4096;
  private static final Chunking FIXED = new Chunking(Chunking.Kind.FIXED, PAGE);
  private static final TreePath IMAGE = TreePath.of("image");

  private static TestCluster cluster;
  private static Keep ann;

  private final Random random = new Random(9);
  private TreePath name;

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    cluster = TestCluster.startWithTokens(directory, 2, Map.of("keep.blocks.patience", "1s"));
    ann = Keep.connect(cluster.configuration("ann"));
  }

  @AfterAll
  static void stop() throws IOException {
    ann.close();
    cluster.close();
  }

  @BeforeEach
  void chooseName(TestInfo test) {
    name = ann.resolve(test.getTestMethod().orElseThrow().getName());
  }

  @Test
  void anotherClientStoresOnlyThePagesThatChanged() throws IOException {
    byte[] image = Samples.fresh(20 << 20);
    save(ann, name, image, new SaveOptions(FIXED, null, 0));
    byte[] first = image.clone();
    for (int page = 0; page < 100; page++) {
      image[page * 50 * PAGE + 17]++;
    }

    try (Keep elsewhere = Keep.connect(cluster.configuration("ann"))) {
      assertThat(save(elsewhere, name, image, new SaveOptions(FIXED, null, 0)))
          .isEqualTo(100 * PAGE);
    }
    assertThat(read(name.resolve(IMAGE))).isEqualTo(image);
    assertThat(read(Version.path(name, 1).resolve(IMAGE))).isEqualTo(first);
    assertThat(ann.list(name).toList()).map(entry -> entry.path().name()).containsExactly("image");
  }

  @ParameterizedTest
  @EnumSource(Chunking.Kind.class)
  void anyEditsReadBackInOrderAndAtAnyOffset(Chunking.Kind kind) throws IOException {
    name = name.child(kind.name());
    byte[] image = Samples.fresh(9 << 20);
    for (int version = 1; version <= 4; version++) {
      image = edited(image);
      save(ann, name, image, new SaveOptions(new Chunking(kind, 1024), null, 0));

      FileContent content = ann.status(name.resolve(IMAGE), Entry.Detail.CONTENT).content();
      try (ContentInputStream in = ann.blocks().openVerified(content)) {
        assertThat(in.readAllBytes()).isEqualTo(image);
        for (int probe = 0; probe < 20; probe++) {
          ByteBuffer part = ByteBuffer.allocate(random.nextInt(200_000));
          int from = random.nextInt(image.length - part.capacity());
          in.readFully(from, part);
          assertThat(part.array())
              .isEqualTo(Arrays.copyOfRange(image, from, from + part.capacity()));
        }
      }
    }
  }

  /** Changes, zeroes and repeats some stretches, and cuts a few bytes out near the end. */
  private byte[] edited(byte[] image) {
    for (int edit = 0; edit < 100; edit++) {
      int at = random.nextInt(image.length - 20_000);
      switch (edit % 3) {
        case 0 -> image[at]++;
        case 1 -> Arrays.fill(image, at, at + random.nextInt(20_000), (byte) 0);
        default -> System.arraycopy(image, at / 2048 * 1024, image, at / 1024 * 1024, 8192);
      }
    }
    int cut = image.length - 100_000;
    return ByteBuffer.allocate(image.length - 5)
        .put(image, 0, cut)
        .put(image, cut + 5, 99_995)
        .array();
  }

  @Test
  void mostlyDeadPacksAreLeftSoThatWhatIsInUseStaysBounded() throws IOException {
    byte[] image = Samples.fresh(256 * PAGE);
    for (int version = 1; version <= 30; version++) {
      for (int change = 0; change < 40; change++) {
        image[random.nextInt(image.length)]++;
      }
      save(ann, name, image, new SaveOptions(FIXED, Retention.parse("replace"), 0));

      long held = Layouts.blocks(ann.read(name)).stream().mapToLong(Locator::size).sum();
      assertThat(held).as("version %s", version).isLessThan(image.length * 5L / 2);
    }
    assertThat(ann.names().versions(name)).map(Version::number).containsExactly(30);
    assertThat(read(name.resolve(IMAGE))).isEqualTo(image);
  }

  @Test
  void zerosTakeNoRoomAndFewSegments() throws IOException {
    assertThat(save(ann, name, new byte[32 << 20], SaveOptions.DEFAULT)).isZero();

    assertThat(Layouts.segments(ann.read(name))).hasSize(128);
    assertThat(read(name.resolve(IMAGE))).isEqualTo(new byte[32 << 20]);
  }

  @Test
  void manifestStaysBoundedWhenEveryChunkIsAJump() throws IOException {
    byte[] image = new byte[(Chunker.MOST_JUMPS + 5000) * 1024];
    Arrays.fill(image, (byte) 1);
    Save save =
        Save.begin(ann, name, new SaveOptions(new Chunking(Chunking.Kind.FIXED, 512), null, 0));
    save.file(IMAGE).write(image);

    Tree stored = save.stored();

    assertThat(stored.size()).isEqualTo(image.length);
    assertThat(Layouts.segments(stored))
        .hasSizeBetween(Chunker.MOST_JUMPS, Chunker.MOST_JUMPS + 10);
  }

  @Test
  void scatteredReadPassesOverARottedCopy() throws IOException {
    byte[] image = Samples.fresh(400 * PAGE);
    save(ann, name, image, new SaveOptions(FIXED, null, 0));
    Locator pack = Layouts.blocks(ann.read(name)).get(0);
    for (int page = 0; page < 400; page += 10) {
      image[page * PAGE]++;
    }
    save(ann, name, image, new SaveOptions(FIXED, null, 0));
    List<Path> copies = copiesOf(pack);

    for (Path copy : copies) {
      byte[] good = Files.readAllBytes(copy);
      Samples.flipByte(copy, 5 * PAGE);
      assertThat(read(name.resolve(IMAGE))).isEqualTo(image);
      Files.write(copy, good);
      ann.blocks().promote(pack, Storage.DURABLE);
    }
    for (Path copy : copies) {
      Samples.flipByte(copy, 5 * PAGE);
    }
    assertThatThrownBy(() -> read(name.resolve(IMAGE))).isInstanceOf(MissingBlockException.class);
  }

  @Test
  void lostIndexCostsOneFullSave() throws IOException {
    byte[] image = Samples.fresh(10 * PAGE);
    save(ann, name, image, SaveOptions.DEFAULT);
    for (Path copy : copiesOf(Layouts.blocks(ann.names().chunkIndex(name, 1)).get(0))) {
      Files.delete(copy);
    }

    assertThat(save(ann, name, image, SaveOptions.DEFAULT)).isEqualTo(image.length);
    assertThat(save(ann, name, image, SaveOptions.DEFAULT)).isZero();
  }

  @Test
  void statesOfOneCheckpointNeitherPileUpNorPushTheOneBeforeOut() throws IOException {
    for (int number = 1; number <= 105; number++) {
      Save save = Save.begin(ann, name, new SaveOptions(FIXED, Retention.parse("2"), 0));
      TreePath file = TreePath.of(number == 1 ? "app.t1" : "app.t2");
      save.file(file).write(1);
      save.commitNumbered(file.name(), new FileAttributes(0644, Instant.now()));
    }

    assertThat(ann.names().versions(name))
        .extracting(Version::number)
        .hasSize(102)
        .startsWith(1, 5)
        .endsWith(105);
  }

  @Test
  void lostPackIsStoredAgain() throws IOException {
    byte[] image = Samples.fresh(10 * PAGE);
    save(ann, name, image, SaveOptions.DEFAULT);
    for (Path copy : copiesOf(Layouts.blocks(ann.read(name)).get(0))) {
      Files.delete(copy);
    }

    assertThat(save(ann, name, image, SaveOptions.DEFAULT)).isEqualTo(image.length);
    assertThat(read(name.resolve(IMAGE))).isEqualTo(image);
  }

  @Test
  void nameThatWasPutTakesNoCheckpointEvenOnceItIsEmptied() throws IOException {
    Probe.put(ann, name.name(), "a", "precious");

    assertThatThrownBy(() -> Save.begin(ann, name, SaveOptions.DEFAULT))
        .hasMessageContaining("is in use");
    ann.delete(name.child("a"));
    assertThatThrownBy(() -> Save.begin(ann, name, SaveOptions.DEFAULT))
        .hasMessageContaining("is in use");
  }

  @Test
  void filesBesideACheckpointKeepTheirAttributes() throws IOException {
    for (String file : List.of("a", "b")) {
      Save save = Save.begin(ann, name, SaveOptions.DEFAULT);
      save.file(TreePath.of(file)).write(1);
      save.commitBeside(file, new FileAttributes(0644, Instant.now()));
      ann.edit(Tags.edit(name.child(file), "is", file));
    }

    assertThat(Tags.of(ann.metadata(name.child("a")))).isEqualTo(Map.of("is", "a"));
  }

  @Test
  void indexIsARootForTheCollectorAndOutlivesARestart(@TempDir Path directory) throws Exception {
    byte[] image = Samples.fresh(10 * PAGE);
    try (TestCluster brisk = TestCluster.start(directory, 2, Map.of("keep.gc.grace", "0s"));
        Keep keep = Keep.connect(brisk.configuration())) {
      save(keep, name, image, SaveOptions.DEFAULT);
      FileContent garbage = keep.blocks().write(Samples.fresh(PAGE), Storage.DURABLE);
      brisk.restartController();

      await()
          .untilAsserted(
              () -> {
                keep.garbage().collect();
                assertThatThrownBy(() -> keep.blocks().check(Layouts.blocks(garbage).get(0)))
                    .isInstanceOf(MissingBlockException.class);
              });
      assertThat(save(keep, name, image, SaveOptions.DEFAULT)).isZero();
    }
  }

  @Test
  void indexIsOnlyForThoseWhoMayReadTheVersion() throws IOException {
    Save save = Save.begin(ann, name, SaveOptions.DEFAULT);
    save.file(IMAGE).write(1);
    save.commit(Map.of(IMAGE, new FileAttributes(0600, Instant.now())), "image");
    Probe.chmod(ann, "/user/ann", 0755);

    try (Keep bob = Keep.connect(cluster.configuration("bob"))) {
      assertThat(Checkpoints.record(bob.names().versions(name).get(0)).getIndex()).isEmpty();
      assertThatThrownBy(() -> bob.names().chunkIndex(name, 1))
          .isInstanceOf(AccessControlException.class);
    }
  }

  @Test
  void savesThatRaceEachBecomeAWholeVersion() throws Exception {
    List<Save> saves = new ArrayList<>();
    for (int writer = 0; writer < 6; writer++) {
      saves.add(Save.begin(ann, name, SaveOptions.DEFAULT));
      saves.get(writer).file(IMAGE).write(("writer " + writer).getBytes(UTF_8));
    }
    assertThat(ann.find(name)).isEmpty();
    ExecutorService threads = Executors.newCachedThreadPool();
    List<Future<Integer>> numbers =
        saves.stream().map(save -> threads.submit(() -> save.commit(Map.of(), "image"))).toList();
    threads.shutdown();

    for (int writer = 0; writer < 6; writer++) {
      assertThat(read(Version.path(name, numbers.get(writer).get()).resolve(IMAGE)))
          .asString(UTF_8)
          .isEqualTo("writer " + writer);
    }
    assertThat(ann.names().versions(name))
        .map(version -> Checkpoints.record(version).getRound())
        .containsExactly(1, 2, 3, 4, 5, 6);
  }

  @Test
  void createOptionAddsAVersionOnCloseAndKeepsTheOtherFiles() throws IOException {
    byte[] image = Samples.fresh(100 * PAGE);
    org.apache.hadoop.fs.Path directory = new org.apache.hadoop.fs.Path(KeepPaths.uri(name));
    try (FileSystem files =
        FileSystem.newInstance(directory.toUri(), cluster.configuration("ann"))) {
      for (String file : List.of("a", "b", "a", "aborted")) {
        FSDataOutputStreamBuilder<?, ?> builder = files.createFile(directory.suffix("/" + file));
        try (FSDataOutputStream out =
            builder.must("keep.checkpoint", true).opt("keep.checkpoint.keep", "2").build()) {
          out.write(file.equals("a") ? image : new byte[] {1});
          if (file.equals("aborted")) {
            out.abort();
          }
        }
      }
      files.create(directory.suffix("-plain/a")).close();
      assertThatThrownBy(
              () ->
                  files
                      .createFile(directory.suffix("-plain/c"))
                      .must("keep.checkpoint", true)
                      .build())
          .hasMessageContaining("a directory of their own");
      assertThatThrownBy(
              () -> files.createFile(directory.suffix("/c")).must("keep.other", true).build())
          .hasMessageContaining("keep.other");
    }

    assertThat(ann.names().versions(name))
        .map(version -> Checkpoints.record(version).getNewBytes())
        .containsExactly(1L, 0L);
    assertThat(ann.list(name).toList()).map(entry -> entry.path().name()).containsExactly("a", "b");
    assertThat(read(name.child("a"))).isEqualTo(image);
  }

  @Test
  void stateFileKeepsTheLastStateThatWasWrittenWhole() throws IOException {
    StateFile file = new StateFile(ann, name);
    byte[] image = Samples.fresh(100 * PAGE);
    assertThat(file.open()).isEmpty();
    file.save(out -> out.write(image));
    image[0]++;
    long sent = ann.blocks().traffic().sent();
    file.save(out -> out.write(image));

    assertThat(ann.blocks().traffic().sent() - sent).isLessThan(8L * PAGE);
    assertThatThrownBy(
            () ->
                file.save(
                    out -> {
                      out.write(1);
                      throw new IOException("half way");
                    }))
        .hasMessage("half way");
    assertThat(Samples.drain(file.open().orElseThrow())).isEqualTo(image);
  }

  /** Returns the new bytes. */
  private static long save(Keep keep, TreePath name, byte[] image, SaveOptions options)
      throws IOException {
    Save save = Save.begin(keep, name, options);
    save.file(IMAGE).write(image);
    save.commit(Map.of(), "image");
    return save.newBytes();
  }

  private static byte[] read(TreePath file) throws IOException {
    return Samples.drain(ann.open(file));
  }

  private static List<Path> copiesOf(Locator block) throws IOException {
    try (Stream<Path> files = Files.walk(cluster.volume(1).getParent())) {
      List<Path> copies = files.filter(file -> file.endsWith(block.md5().toString())).toList();
      assertThat(copies).hasSize(2);
      return copies;
    }
  }
}
