package org.freefactory.console.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.freefactory.console.TestInstallation.TARGET;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.freefactory.console.TestConsole.Outcome;
import org.freefactory.console.TestInstallation;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs Hadoop's own programs on the one-machine cluster, whose only file system is Keep. */
@Tag("slow")
class MapReduceIT {
  private static final String PROGRAMS = TARGET.resolve("programs") + "/";

  @TempDir private static File directory;
  private static TestInstallation ff;
  private static FileSystem keep;

  @BeforeAll
  static void start() throws Exception {
    ff = new TestInstallation(directory.toPath());
    ff.run("up").result();
    keep = ff.fileSystem();
  }

  @AfterAll
  static void stop() throws Exception {
    ff.close();
    keep.close();
  }

  @Test
  void teraSortAndOurSortPassTeraValidate() throws Exception {
    String examples = PROGRAMS + "hadoop-mapreduce-examples.jar";
    Outcome generated = ff.run("hadoop", "jar", examples, "teragen", 200_000, "rows");
    generated.result();
    ff.run("hadoop", "jar", examples, "terasort", "-Dmapreduce.job.reduces=2", "rows", "sorted")
        .result();
    ff.run("hadoop", "jar", examples, "teravalidate", "sorted", "report").result();

    long checksum = Long.parseLong(find("CHECKSUM=(\\d+)", generated.err()));
    assertThat(cat("report/part-*")).isEqualTo("checksum\t" + Long.toHexString(checksum));

    String rows = keep.makeQualified(new Path("rows")).toString();
    ff.run("run", "sort", rows, "-k", "records=terasort", "-k", "segment_bytes=3m", "-o", "ours")
        .result();
    ff.run("hadoop", "jar", examples, "teravalidate", "ours", "our-report").result();
    assertThat(cat("our-report/part-*")).isEqualTo(cat("report/part-*"));
  }

  @Test
  void streamingJobRunsAndItsLogsAreAggregatedIntoKeep() throws Exception {
    ff.shell("echo to be or not to be | \"$0\" hadoop fs -put - /line").result();
    Outcome job =
        ff.run(
            "hadoop",
            "jar",
            PROGRAMS + "hadoop-streaming.jar",
            "-input",
            "/line",
            "-output",
            "/words",
            "-mapper",
            "sh -c 'echo said by a mapper >&2; xargs -r -n 1'",
            "-reducer",
            "uniq -c");
    job.result();

    assertThat(cat("/words/part-*")).isEqualToNormalizingWhitespace("2 be 1 not 1 or 2 to");
    String application = "application_" + find("Running job: job_(\\w+)", job.err());
    Path aggregated = new Path("/tmp/logs/*/*/*/" + application + "/*[0-9]");
    await().atMost(Duration.ofMinutes(2)).until(() -> keep.globStatus(aggregated).length > 0);
    assertThat(ff.run("yarn", "logs", "-applicationId", application).result())
        .contains("LogAggregationType: AGGREGATED", "\nsaid by a mapper\n")
        .doesNotContain("YarnUncaughtExceptionHandler");
  }

  @Test
  void distCpUpdatesByChecksumFromHdfsAndBack() throws Exception {
    Configuration configuration = new HdfsConfiguration();
    configuration.set("dfs.checksum.combine.mode", "COMPOSITE_CRC");
    configuration.setLong("dfs.blocksize", 1 << 20);
    try (MiniDFSCluster cluster =
        new MiniDFSCluster.Builder(configuration, new File(directory, "hdfs")).build()) {
      FileSystem hdfs = cluster.getFileSystem();
      String source = hdfs.getUri() + "/source";
      write(hdfs, "/source/same", 1);
      write(hdfs, "/source/deep/changed", 2);
      hdfs.create(new Path("/source/empty")).close();

      assertThat(distCp(source, "keep:///copy")).contains("Files Copied=3");

      // The length stays, so only the checksums tell the two files apart.
      write(keep, "/copy/deep/changed", 3);
      assertThat(distCp("-update", "keep:///copy", source))
          .contains("Files Copied=1", "Files Skipped=2");

      try (InputStream back = hdfs.open(new Path("/source/deep/changed"))) {
        assertThat(back.readAllBytes()).isEqualTo(bytes(3));
      }
      assertThat(keep.getFileChecksum(new Path("/copy/same")))
          .isNotNull()
          .isEqualTo(hdfs.getFileChecksum(new Path("/source/same")));
    }
  }

  /** Returns the job's report, with its counters. */
  private static String distCp(String... arguments) throws Exception {
    Outcome job =
        ff.run(
            Stream.concat(Stream.of("hadoop", "distcp", "-m", "1"), Stream.of(arguments))
                .toArray());
    job.result();
    return job.err();
  }

  private static void write(FileSystem fs, String file, long seed) throws IOException {
    try (OutputStream out = fs.create(new Path(file))) {
      out.write(bytes(seed));
    }
  }

  private static byte[] bytes(long seed) {
    byte[] bytes = new byte[2_500_001];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  private static String cat(String glob) throws Exception {
    return ff.run("hadoop", "fs", "-cat", glob).result();
  }

  private static String find(String pattern, String text) {
    assertThat(text).containsPattern(pattern);
    return Pattern.compile(pattern).matcher(text).results().findFirst().orElseThrow().group(1);
  }
}
