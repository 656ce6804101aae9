package org.freefactory.upkeep;

import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import javax.management.JMException;
import javax.management.ObjectName;
import org.freefactory.blockserver.Samples;
import org.freefactory.controller.TestCluster;
import org.freefactory.health.Health;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.TreePath;

/** A real cluster, a client, and a view of the servers' disks that does not go through upkeep. */
final class Site implements Closeable {
  private static final int MOST_SERVERS = 5;

  final TestCluster cluster;
  final Keep keep;
  final Health health;

  /** Settings are "name=value". Unless they say otherwise, no routine pass ever runs. */
  Site(Path directory, int servers, String... settings) throws IOException {
    Map<String, String> all = new HashMap<>();
    all.put("keep.upkeep.interval", "1d");
    all.put("keep.upkeep.settle", "0s");
    all.put("keep.blocks.patience", "1s");
    all.put("keep.blocks.cache", "0");
    all.put("keep.server.volume.limit", "1g");
    for (String setting : settings) {
      all.put(setting.split("=")[0], setting.split("=")[1]);
    }
    cluster = TestCluster.start(directory, servers, all);
    keep = Keep.connect(cluster.configuration());
    health = new Health(keep.controller(), headway -> {});
  }

  /** Writes a file of one new block. */
  Locator write(String path) throws IOException {
    byte[] bytes = Samples.fresh(20_000);
    try (OutputStream out = keep.create(TreePath.parse(path), CreateOptions.NEW)) {
      out.write(bytes);
    }
    return Locator.of(bytes);
  }

  /** Writes the files {@code directory/0}, {@code directory/1} and so on. */
  List<Locator> write(String directory, int files) throws IOException {
    List<Locator> blocks = new ArrayList<>();
    for (int i = 0; i < files; i++) {
      blocks.add(write(directory + "/" + i));
    }
    return blocks;
  }

  Path file(int server, String storageClass, Locator block) {
    String md5 = block.md5().toString();
    return cluster.volume(server).resolve(storageClass + "/" + md5.substring(0, 2) + "/" + md5);
  }

  Path file(int server, Locator block) {
    return file(server, "durable", block);
  }

  /** Returns the servers, running or not, whose disks have a durable file of this name. */
  List<Integer> holders(Locator block) {
    return holders("durable", block);
  }

  List<Integer> holders(String storageClass, Locator block) {
    return IntStream.rangeClosed(1, MOST_SERVERS)
        .filter(server -> Files.exists(file(server, storageClass, block)))
        .boxed()
        .toList();
  }

  /** Returns those of them whose file has the block's bytes. */
  List<Integer> goodHolders(Locator block) throws IOException {
    List<Integer> good = new ArrayList<>();
    for (int server : holders(block)) {
      if (Locator.of(Files.readAllBytes(file(server, block))).equals(block)) {
        good.add(server);
      }
    }
    return good;
  }

  long counter(String name) throws IOException, JMException {
    String cluster = keep.blocks().recentRoster().clusterId();
    ObjectName bean = new ObjectName("Hadoop:service=Keep,name=Upkeep,cluster=" + cluster);
    return (Long) ManagementFactory.getPlatformMBeanServer().getAttribute(bean, name);
  }

  @Override
  public void close() throws IOException {
    try (cluster) {
      keep.close();
    }
  }
}
