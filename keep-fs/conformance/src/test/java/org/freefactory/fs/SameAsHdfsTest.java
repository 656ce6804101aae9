package org.freefactory.fs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.freefactory.controller.TestCluster;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The same random operations on keep:// and on HDFS give the same results and the same trees. */
@Tag("slow")
class SameAsHdfsTest {
  private static final int OPERATIONS = Integer.getInteger("differential.operations", 1200);

  private static TestCluster cluster;
  private static MiniDFSCluster hdfs;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    cluster = TestCluster.start(directory, 3, Map.of("keep.controller.seal.edits", "150"));
    hdfs = startHdfs(directory);
  }

  static MiniDFSCluster startHdfs(Path directory) throws IOException {
    Configuration configuration = new Configuration();
    configuration.set("dfs.checksum.combine.mode", "COMPOSITE_CRC");
    configuration.setLong("dfs.namenode.accesstime.precision", Long.MAX_VALUE / 2);
    configuration.setInt("dfs.client.block.write.locateFollowingBlock.initial.delay.ms", 2);
    configuration.setInt("dfs.client.block.write.locateFollowingBlock.retries", 14);
    configuration.setBoolean("dfs.client.block.write.replace-datanode-on-failure.enable", false);
    MiniDFSCluster started =
        new MiniDFSCluster.Builder(configuration, directory.resolve("hdfs").toFile()).build();
    started.waitActive();
    return started;
  }

  @AfterAll
  static void stop() throws IOException {
    hdfs.close();
    cluster.close();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void randomOperationsAgree(long seed) throws IOException {
    String base = "/seed-" + seed;
    try (FileSystem keep = FileSystem.get(cluster.configuration())) {
      Subject ours =
          new Subject(keep, FileContext.getFileContext(cluster.configuration()), base, () -> {});
      Subject theirs =
          new Subject(
              hdfs.getFileSystem(),
              FileContext.getFileContext(hdfs.getConfiguration(0)),
              base,
              hdfs::triggerHeartbeats);
      hdfs.getFileSystem().allowSnapshot(theirs.path(""));

      RandomOperations operations = new RandomOperations(new Random(seed));
      Set<String> succeeded = new TreeSet<>();
      for (int step = 1; step <= OPERATIONS; step++) {
        RandomOperations.Operation operation = operations.next(theirs.paths());
        String expected = theirs.attempt(operation);
        assertThat(ours.attempt(operation)).as("step %d: %s", step, operation).isEqualTo(expected);
        if (!expected.startsWith(Subject.THROWS)) {
          succeeded.add(operation.kind());
        }
        if (step % 400 == 0) {
          cluster.restartController();
        }
        if (step % 50 == 0) {
          assertThat(ours.describe()).as("after step %d", step).isEqualTo(theirs.describe());
        }
      }
      assertThat(succeeded).containsExactlyInAnyOrderElementsOf(RandomOperations.KINDS);
    }
  }
}
