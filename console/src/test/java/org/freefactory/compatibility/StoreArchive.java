package org.freefactory.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Collections;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.freefactory.console.TestSources;
import org.freefactory.controller.TestCluster;

/**
 * A stopped cluster as one zip file: the volumes {@code keep-1} and {@code keep-2}, a file from
 * {@code ff name export}, and the znodes in JSON.
 */
final class StoreArchive {
  static final Path COMMITTED = TestSources.ROOT.resolve("console/src/test/stores");
  static final String EXPORT = "tree.zip";
  static final String ZNODES = "znodes.json";

  private static final String TOP = "/keep";

  private StoreArchive() {}

  static void write(Path archive, SortedMap<String, byte[]> files) throws IOException {
    try (ZipOutputStream zip =
        new ZipOutputStream(Files.newOutputStream(archive, StandardOpenOption.CREATE_NEW))) {
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        zip.putNextEntry(new ZipEntry(file.getKey()));
        zip.write(file.getValue());
      }
    }
  }

  /** The files get the present time, so a store is as young on any day. */
  static void unpack(Path archive, Path directory) throws IOException {
    try (ZipFile zip = new ZipFile(archive.toFile(), UTF_8)) {
      for (ZipEntry entry : Collections.list(zip.entries())) {
        Path file = directory.resolve(entry.getName());
        Files.createDirectories(file.getParent());
        try (InputStream in = zip.getInputStream(entry)) {
          Files.copy(in, file);
        }
      }
    }
  }

  /** Leaves out the latch and the list of servers, which have the addresses of one run. */
  static byte[] readZnodes(TestCluster cluster) throws Exception {
    SortedMap<String, byte[]> znodes = new TreeMap<>();
    try (CuratorFramework zooKeeper = connect(cluster)) {
      collect(zooKeeper, TOP, znodes);
    }
    znodes.keySet().removeIf(path -> path.matches(TOP + "/(leader|servers)(/.*)?"));
    return new ObjectMapper().writerWithDefaultPrettyPrinter().writeValueAsBytes(znodes);
  }

  private static void collect(CuratorFramework zooKeeper, String path, Map<String, byte[]> znodes)
      throws Exception {
    znodes.put(path, zooKeeper.getData().forPath(path));
    for (String child : zooKeeper.getChildren().forPath(path)) {
      collect(zooKeeper, path + "/" + child, znodes);
    }
  }

  /** Replaces all znodes of a cluster whose controller is stopped. */
  static void restoreZnodes(Path file, TestCluster cluster) throws Exception {
    SortedMap<String, byte[]> znodes =
        new ObjectMapper().readValue(file.toFile(), new TypeReference<>() {});
    try (CuratorFramework zooKeeper = connect(cluster)) {
      zooKeeper.delete().deletingChildrenIfNeeded().forPath(TOP);
      for (Map.Entry<String, byte[]> znode : znodes.entrySet()) {
        zooKeeper.create().forPath(znode.getKey(), znode.getValue());
      }
    }
  }

  private static CuratorFramework connect(TestCluster cluster) {
    CuratorFramework zooKeeper =
        CuratorFrameworkFactory.newClient(
            cluster.zooKeeper().getConnectString(), new RetryOneTime(100));
    zooKeeper.start();
    return zooKeeper;
  }
}
