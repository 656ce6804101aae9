package org.freefactory.benchmarks.testbed;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.apache.commons.io.IOUtils;
import org.apache.hadoop.fs.FileUtil;
import org.jspecify.annotations.Nullable;

/** Clusters that start when they are first needed, in a directory that goes with them. */
public final class Testbed implements Closeable {
  private static final String ARCHIVE_MAKER = "org.freefactory.startup.ClassArchive";
  private static final Duration ARCHIVE_MADE = Duration.ofMinutes(1);

  private final Path root;
  private final Path directory;
  private final Stopwatch stopwatch = new Stopwatch(this);
  private @Nullable KeepCluster keep;
  private @Nullable HdfsCluster hdfs;
  private @Nullable Conversation spark;

  /**
   * Makes a testbed with nothing running.
   *
   * @param root the source tree
   * @param parent gets a new directory
   */
  public Testbed(Path root, Path parent) throws IOException {
    this.root = root;
    this.directory = Files.createTempDirectory(parent, "ff-bench-");
  }

  public KeepCluster keep() throws IOException, InterruptedException {
    if (keep == null) {
      keep = new KeepCluster(root, directory.resolve("ff"));
      keep.start();
    }
    return keep;
  }

  public HdfsCluster hdfs() throws IOException, InterruptedException {
    if (hdfs == null) {
      hdfs = new HdfsCluster(peer("hadoop"), directory.resolve("hdfs"));
      hdfs.start();
    }
    return hdfs;
  }

  /** Returns a Spark context, in a JVM that has none of our jars. */
  public Conversation spark() throws IOException, InterruptedException {
    if (spark == null) {
      Command java = Command.java().withVariable("SPARK_LOCAL_IP", "127.0.0.1");
      for (String opened : List.of("sun.nio.ch", "java.nio", "java.lang.invoke", "java.util")) {
        java = java.with("--add-opens=java.base/" + opened + "=ALL-UNNAMED");
      }
      Path scratch = local("spark");
      spark =
          new Conversation(
              java.with("-Xms2g", "-Xmx2g", "-XX:+UseParallelGC", "-Djava.io.tmpdir=" + scratch)
                  .with("-cp", peer("spark").classPath(), "TrivialTasks", scratch),
              scratch.resolve("log"));
    }
    return spark;
  }

  public Store store(Side side) throws IOException, InterruptedException {
    return side == Side.KEEP ? keep() : hdfs();
  }

  public Peer peer(String name) throws IOException, InterruptedException {
    return Peer.build(root, name);
  }

  /** Returns a local directory, on the clusters' disk. */
  public Path local(String name) throws IOException {
    return Files.createDirectories(directory.resolve("local").resolve(name));
  }

  public Stopwatch stopwatch() {
    return stopwatch;
  }

  /** Waits until nothing that came before can take the processor or the disk from what follows. */
  public void settle() throws IOException, InterruptedException {
    if (keep != null) {
      keep.settle();
    }
    if (hdfs != null) {
      hdfs.settle();
    }
    awaitClassArchive();
    Command.of("sync").run();
    Processors.awaitRest();
  }

  /** After a subcommand's first use, {@code bin/ff} prepares a quicker start in the background. */
  private void awaitClassArchive() throws InterruptedException {
    String lib = root.resolve("console/target/lib").toString();
    long deadline = System.nanoTime() + ARCHIVE_MADE.toNanos();
    while (ProcessHandle.allProcesses()
            .flatMap(process -> process.info().commandLine().stream())
            .anyMatch(line -> line.contains(ARCHIVE_MAKER) && line.contains(lib))
        && System.nanoTime() - deadline < 0) {
      Thread.sleep(200);
    }
  }

  /** Stops everything and deletes its data. The testbed can be used again. */
  public void clear() throws IOException, InterruptedException {
    try {
      IOUtils.close(spark, hdfs, keep);
    } finally {
      keep = null;
      hdfs = null;
      spark = null;
      for (Path entry : Directories.list(directory)) {
        Directories.delete(entry);
      }
    }
  }

  /** Cleans up even if the thread has been interrupted. */
  @Override
  public void close() throws IOException {
    boolean interrupted = Thread.interrupted();
    try {
      clear();
    } catch (InterruptedException e) {
      interrupted = true;
    } finally {
      FileUtil.fullyDelete(directory.toFile());
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
