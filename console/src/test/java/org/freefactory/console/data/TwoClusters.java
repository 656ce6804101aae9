package org.freefactory.console.data;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.console.TestConsole;
import org.freefactory.controller.TestCluster;
import org.freefactory.manifest.Locator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.io.TempDir;

/**
 * Gives a test class two clusters. Users of "here" call the other one "lab", and its block servers
 * call that "templeton". Users of lab know here by that name, and its block servers do not know it.
 */
abstract class TwoClusters {
  private static final AtomicLong SEEDS = new AtomicLong(1000);

  @TempDir private static Path clusters;
  static TestCluster here;
  static TestCluster lab;

  @TempDir Path scratch;
  TestConsole ff;
  TestConsole ffAtLab;
  Folder folder;
  String name;

  @BeforeAll
  static void startClusters() throws IOException {
    // Tests delete copies, and upkeep must not put them back.
    Map<String, String> settings =
        new HashMap<>(Map.of("keep.blocks.patience", "300ms", "keep.upkeep.interval", "1d"));
    lab = TestCluster.start(clusters.resolve("lab"), 3, settings);
    settings.put("keep.controllers.templeton", url(lab));
    here = TestCluster.start(clusters.resolve("here"), 3, settings);
  }

  @AfterAll
  static void stopClusters() throws IOException {
    here.close();
    lab.close();
  }

  /** The folder has three blocks: two packs, of 100,005 and 3,000 bytes, and a file of 5 MiB. */
  @BeforeEach
  void fillFolder(TestInfo test) throws IOException {
    ff = TestConsole.on(knowing(here, "lab", url(lab)));
    ffAtLab = TestConsole.on(knowing(lab, "here", url(here)));
    name = "/" + test.getTestMethod().orElseThrow().getName();
    folder = new Folder(Files.createDirectory(scratch.resolve("folder")));
    folder.write("a.txt", "hello");
    folder.write("b.bin", fresh(100_000));
    folder.write("big/large.bin", fresh(5 << 20));
    folder.write("deep/café au lait", fresh(3000));
    folder.write("deep/nothing", "");
    Files.createDirectory(folder.path("empty"));
  }

  static byte[] fresh(int size) {
    return Folder.randomBytes(SEEDS.incrementAndGet(), size);
  }

  static String url(TestCluster cluster) {
    return cluster.configuration().get("keep.controllers");
  }

  Configuration knowing(TestCluster own, String other, String url) {
    Configuration configuration = own.configuration();
    configuration.set("keep.controllers." + other, url);
    configuration.set("keep.remote.cache.dir", scratch.resolve("cache").toString());
    return configuration;
  }

  /** Fetches a directory into a new folder. */
  Folder fetched(TestConsole console, String source) throws IOException {
    Folder target = new Folder(Files.createTempDirectory(scratch, "out").resolve("folder"));
    console.run("get", source, target).result();
    return target;
  }

  /** Returns the numbers of the servers that have a block's file. */
  static List<Integer> holders(TestCluster cluster, Locator block) {
    return Stream.of(1, 2, 3).filter(server -> Files.exists(file(cluster, server, block))).toList();
  }

  static Path file(TestCluster cluster, int server, Locator block) {
    String md5 = block.md5().toString();
    return cluster.volume(server).resolve("durable/" + md5.substring(0, 2) + "/" + md5);
  }

  Locator largeBlock() throws IOException {
    return Locator.of(Files.readAllBytes(folder.path("big/large.bin")));
  }
}
