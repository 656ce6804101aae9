package org.freefactory.blockserver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.freefactory.blockserver.Samples.MIB;
import static org.freefactory.blockserver.Samples.drain;
import static org.freefactory.blockserver.Samples.flipByte;
import static org.freefactory.blockserver.Samples.fresh;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FileUtil;
import org.freefactory.blocks.ClusterHint;
import org.freefactory.blocks.Storage;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Reads of the cluster "lab" from a machine whose own cluster is another. */
class RemoteCacheTest {
  @TempDir static Path clusters;
  private static TestCluster here;
  private static TestCluster lab;

  @TempDir Path node;

  /** Reads blocks of lab once its parent says so, and prints how many bytes came from servers. */
  static final class Read {
    public static void main(String[] settings) throws IOException {
      Configuration configuration = ChildJvm.configuration(settings);
      try (Keep keep = Keep.connect("lab", configuration)) {
        keep.blocks().roster();
        System.out.println("ready");
        System.in.readAllBytes();
        for (String block : configuration.getStrings("blocks")) {
          drain(keep.blocks().open(FileContent.of(Segment.whole(Locator.parse(block)))));
        }
        System.out.println("fetched " + keep.blocks().traffic().fetched());
      }
    }
  }

  @BeforeAll
  static void start() throws IOException {
    Map<String, String> hurried = Map.of("keep.blocks.patience", "200ms");
    here = TestCluster.start(clusters.resolve("here"), 1, hurried);
    lab = TestCluster.start(clusters.resolve("lab"), 1, hurried);
  }

  @AfterAll
  static void stop() throws IOException {
    here.close();
    lab.close();
  }

  @Test
  void processesThatReadAtOnceFetchEachBlockOnce() throws Exception {
    List<String> blocks = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      blocks.add(store(lab, fresh(8 * MIB)).toString());
    }
    String[] settings = {
      "keep.controllers.lab=" + lab.configuration().get("keep.controllers"),
      "keep.remote.cache.dir=" + node,
      "blocks=" + String.join(",", blocks)
    };
    try (ChildJvm first = ChildJvm.start(Read.class, "128m", node, settings);
        ChildJvm second = ChildJvm.start(Read.class, "128m", node, settings)) {
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> first.output().contains("ready") && second.output().contains("ready"));
      first.process().getOutputStream().close();
      second.process().getOutputStream().close();

      assertThat(fetchedBy(first) + fetchedBy(second)).isEqualTo(32 * MIB);
    }
  }

  private static long fetchedBy(ChildJvm reader) throws Exception {
    assertThat(reader.process().waitFor()).as(reader.output()).isZero();
    return Long.parseLong(reader.output().replaceFirst("(?s).*fetched (\\d+).*", "$1"));
  }

  @Test
  void hadoopWritesAnotherClusterAndReadsItThroughTheCache() throws IOException {
    byte[] bytes = fresh(MIB);
    org.apache.hadoop.fs.Path file = new org.apache.hadoop.fs.Path("keep://lab/written");
    try (FileSystem files = file.getFileSystem(configuration());
        OutputStream out = files.create(file)) {
      out.write(bytes);
    }

    for (int reader = 0; reader < 2; reader++) {
      try (FileSystem files = file.getFileSystem(configuration())) {
        assertThat(drain(files.open(file))).isEqualTo(bytes);
      }
      // From here on, only the cache has it.
      assertThat(Files.deleteIfExists(fileOf(Locator.of(bytes)))).isEqualTo(reader == 0);
    }
  }

  @Test
  void cacheKeepsToItsLimitAndDropsWhatWasReadLongestAgo() throws IOException {
    String limit = "keep.remote.cache.size=4m";
    byte[] favourite = fresh(MIB);
    byte[] once = fresh(MIB);
    fetchedToRead(favourite, limit);
    fetchedToRead(once, limit);

    for (int i = 0; i < 6; i++) {
      assertThat(fetchedToRead(favourite, limit)).isZero();
      fetchedToRead(fresh(MIB), limit);
      assertThat(cached()).hasSizeBetween(3, 4);
    }
    assertThat(fetchedToRead(once, limit)).isEqualTo(MIB);
  }

  @Test
  void blockThatIsLargerThanTheCacheIsReadPastIt() throws IOException {
    assertThat(fetchedToRead(fresh(MIB), "keep.remote.cache.size=0")).isEqualTo(MIB);
    assertThat(node).isEmptyDirectory();
  }

  @Test
  void spoiledOrDeletedCopyIsFetchedAgain() throws IOException {
    byte[] bytes = fresh(MIB);
    fetchedToRead(bytes);

    flipByte(cached().get(0), 5);
    assertThat(fetchedToRead(bytes)).isEqualTo(MIB);
    Files.write(cached().get(0), Arrays.copyOf(bytes, 100));
    assertThat(fetchedToRead(bytes)).isEqualTo(MIB);
    FileUtil.fullyDeleteContents(node.toFile());
    assertThat(fetchedToRead(bytes)).isEqualTo(MIB);
    assertThat(fetchedToRead(bytes)).isZero();
  }

  @Test
  void directoryThatOthersCanEnterIsNotUsed() throws IOException {
    byte[] bytes = fresh(MIB);
    fetchedToRead(bytes);
    Path root = cached().get(0).getParent().getParent();
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(root)))
        .isEqualTo("rwx------");
    Files.setPosixFilePermissions(root, PosixFilePermissions.fromString("rwxrwxrwx"));

    assertThat(fetchedToRead(bytes)).isEqualTo(MIB);
    assertThat(fetchedToRead(fresh(MIB))).isEqualTo(MIB);
    assertThat(cached()).hasSize(1);
  }

  @Test
  void remoteBytesThatMatchTheirChecksumsButNotTheirMd5AreRefused() throws IOException {
    Locator block = store(lab, fresh(100_000));
    Locator other = store(lab, fresh(100_000));
    for (String ending : List.of("", ".crc")) {
      Files.copy(
          Path.of(fileOf(other) + ending),
          Path.of(fileOf(block) + ending),
          StandardCopyOption.REPLACE_EXISTING);
    }

    try (Keep keep = Keep.connect("lab", configuration())) {
      assertThatThrownBy(() -> drain(keep.blocks().open(FileContent.of(new Segment(block, 0, 10)))))
          .hasMessageContaining("keep-1: MD5 mismatch");
    }
    assertThat(cached()).isEmpty();
  }

  @Test
  void twinsInTwoClustersAreNeverTakenForEachOther() throws IOException {
    Samples.Twins twins = Samples.twins(1000);
    Locator block = store(here, twins.first());
    store(lab, twins.second());
    FileContent both =
        FileContent.of(Segment.whole(block), Segment.whole(new ClusterHint("lab").on(block)));

    try (Keep keep = Keep.connect(configuration())) {
      assertThat(drain(keep.blocks().openVerified(both)))
          .startsWith(twins.first())
          .endsWith(twins.second());
    }
    // The same node, to which the same name now means the other cluster.
    Configuration swapped = lab.configuration();
    swapped.set("keep.controllers.lab", here.configuration().get("keep.controllers"));
    swapped.set("keep.remote.cache.dir", node.toString());
    try (Keep keep = Keep.connect(swapped)) {
      assertThat(drain(keep.blocks().open(both)))
          .startsWith(twins.second())
          .endsWith(twins.first());
    }
    assertThat(cached()).hasSize(2);
  }

  @Test
  void anotherNameForTheOwnClusterReadsJustItsRanges() throws IOException {
    Locator block = store(here, fresh(MIB));
    Configuration configuration = configuration();
    configuration.set("keep.controllers.home", configuration.get("keep.controllers") + "/");

    try (Keep keep = Keep.connect("home", configuration)) {
      drain(keep.blocks().open(FileContent.of(new Segment(block, 7, 10))));
      assertThat(keep.blocks().traffic().fetched()).isEqualTo(10);
    }
    assertThat(node).isEmptyDirectory();
  }

  /** Stores the bytes in lab, and reads them with a new client, which has nothing in memory. */
  private long fetchedToRead(byte[] bytes, String... settings) throws IOException {
    FileContent content = FileContent.of(Segment.whole(store(lab, bytes)));
    try (Keep keep = Keep.connect("lab", configuration(settings))) {
      assertThat(drain(keep.blocks().open(content))).isEqualTo(bytes);
      return keep.blocks().traffic().fetched();
    }
  }

  private Configuration configuration(String... settings) {
    Configuration configuration = here.configuration();
    configuration.set("keep.controllers.lab", lab.configuration().get("keep.controllers"));
    configuration.set("keep.remote.cache.dir", node.toString());
    BlockCluster.apply(configuration, settings);
    return configuration;
  }

  private static Locator store(TestCluster cluster, byte[] bytes) throws IOException {
    try (Keep keep = Keep.connect(cluster.configuration())) {
      return keep.blocks().write(bytes, Storage.DURABLE).segments().get(0).block();
    }
  }

  private static Path fileOf(Locator block) {
    String md5 = block.md5().toString();
    return lab.volume(1).resolve("durable/" + md5.substring(0, 2) + "/" + md5);
  }

  private List<Path> cached() throws IOException {
    try (Stream<Path> files = Files.walk(node)) {
      return files.filter(file -> file.getParent().endsWith("blocks")).toList();
    }
  }
}
