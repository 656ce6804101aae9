package org.freefactory.garbage;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Storage;
import org.freefactory.controller.TestCluster;
import org.freefactory.journal.Znodes;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Keep;
import org.freefactory.keep.garbage.Chore;
import org.freefactory.keep.garbage.SweepReport;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;

/** A cluster of two servers that collects only when told to, and a look at its disks. */
public final class Yard implements Closeable {
  private static final AtomicLong SEEDS = new AtomicLong();

  public final TestCluster cluster;
  public final Keep keep;
  public final CuratorFramework zooKeeper;

  /** Takes further settings as names and values in turn. */
  public Yard(Path directory, String grace, String... settings) throws IOException {
    Map<String, String> all =
        new HashMap<>(
            Map.of(
                "keep.gc.grace",
                grace,
                "keep.gc.interval",
                "0s",
                "keep.controller.copy.interval",
                "0s",
                "keep.upkeep.interval",
                "1d",
                "keep.blocks.patience",
                "1s",
                "keep.blocks.cache",
                "0"));
    for (int i = 0; i < settings.length; i += 2) {
      all.put(settings[i], settings[i + 1]);
    }
    cluster = TestCluster.start(directory, 2, all);
    keep = Keep.connect(cluster.configuration());
    zooKeeper =
        CuratorFrameworkFactory.builder()
            .connectString(cluster.zooKeeper().getConnectString())
            .namespace("keep")
            .retryPolicy(new RetryOneTime(100))
            .build();
    zooKeeper.start();
  }

  /** Returns bytes that no test has had before. */
  public static byte[] fresh() {
    byte[] bytes = new byte[1000];
    new Random(SEEDS.incrementAndGet()).nextBytes(bytes);
    return bytes;
  }

  /** Returns a directory with one file, "f". */
  public static Tree holding(FileContent content) {
    return Tree.EMPTY.add(TreePath.of("f"), content);
  }

  public FileContent write(byte[] bytes) throws IOException {
    return keep.blocks().write(bytes, Storage.DURABLE);
  }

  /** Gives a name a version whose one file, "f", has these bytes. */
  public Key put(String name, byte[] bytes) throws IOException {
    Tree tree = holding(write(bytes));
    keep.names()
        .put(TreePath.parse(name), AttributedTree.of(tree), keep.currentKey(TreePath.parse(name)));
    return Manifest.keyOf(tree);
  }

  public byte[] read(String path) throws IOException {
    try (InputStream in = keep.open(TreePath.parse(path))) {
      return in.readAllBytes();
    }
  }

  public SweepReport collect() throws IOException {
    return keep.garbage().collect();
  }

  public SweepReport collectForGood() throws IOException {
    return keep.garbage().run(Chore.EMPTY_TRASH);
  }

  /** Says for each copy of a block whether it is "durable", "scratch" or in the "trash". */
  public List<String> copies(byte[] block) throws IOException {
    return files(Md5.of(block)).stream()
        .map(file -> cluster.volume(1).getParent().relativize(file).getName(1).toString())
        .toList();
  }

  public List<Path> files(Md5 block) {
    List<Path> files = new ArrayList<>();
    String shelved = block.toString().substring(0, 2) + "/" + block;
    for (int server = 1; server <= 2; server++) {
      for (String place :
          List.of(
              "durable/" + shelved,
              "scratch/" + shelved,
              "trash/" + block,
              "trash/scratch/" + block)) {
        files.add(cluster.volume(server).resolve(place));
      }
    }
    return files.stream().filter(Files::exists).toList();
  }

  public void ageByAYear(Md5 block) throws IOException {
    for (Path file : files(block)) {
      Files.setLastModifiedTime(file, FileTime.from(Instant.now().minus(Duration.ofDays(365))));
    }
  }

  public void lose(Md5 block) throws IOException {
    assertThat(files(block)).isNotEmpty();
    for (Path file : files(block)) {
      Files.delete(file);
    }
  }

  /** Takes the journal from the controller, which is stopped, for a test to drive by hand. */
  public Helm takeOver() throws IOException {
    Roster roster = keep.blocks().roster();
    cluster.stopController();
    return new Helm(cluster.configuration(), roster, new Znodes(zooKeeper));
  }

  @Override
  public void close() throws IOException {
    zooKeeper.close();
    keep.close();
    cluster.close();
  }
}
