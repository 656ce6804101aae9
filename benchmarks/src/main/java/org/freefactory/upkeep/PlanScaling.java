package org.freefactory.upkeep;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.apache.hadoop.fs.FileUtil;
import org.freefactory.blocks.Placement;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.controller.TestCluster;
import org.freefactory.journal.ManifestIndex;
import org.freefactory.journal.Znodes;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Keep;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.stored.Graft;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Attributes;
import org.freefactory.tree.Author;
import org.freefactory.tree.Edits;
import org.freefactory.tree.Imports;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.Scan;
import org.freefactory.tree.TreeStore;

/**
 * Plans for 600,000 blocks in 1,200 manifests, and for ten times that. A ratio of 10 is linear.
 *
 * <p>The time is the clock's, with the garbage collector's in it. It covers reading each manifest
 * from a real block server, parsing it, entering two copies of each block, and planning. The twenty
 * servers that hold those copies exist only on paper, so the time to list their disks is left out.
 * One of them has been lost and another added, so about a fifth of the blocks need work.
 */
public final class PlanScaling {
  private static final int MANIFESTS = 1200;
  private static final int BLOCKS_IN_EACH = 500;
  private static final int SERVERS = 20;
  private static final int RACKS = 4;
  private static final int COPIES = 2;
  private static final int ROUNDS = 3;
  private static final long DAY = 86_400_000;

  private record Run(double seconds, long tasks, long heapMegabytes) {}

  private final TreeStore store;
  private final Roster before = roster(SERVERS);
  private final List<Server> now = new ArrayList<>(roster(SERVERS + 1).servers());

  /** For each block in turn, the indexes of the servers that its writer chose. */
  private final byte[] holders = new byte[10 * MANIFESTS * BLOCKS_IN_EACH * COPIES];

  private Namespace tree = Namespace.empty("owner", 0);
  private int manifests;

  private PlanScaling(TreeStore store) {
    this.store = store;
    now.set(0, now.get(0).absent("stopped"));
  }

  public static void main(String[] arguments) throws IOException {
    Path scratch = Files.createTempDirectory("plan-scaling");
    Map<String, String> settings = Map.of("keep.blocks.cache", "0", "keep.upkeep.interval", "1d");
    try (TestCluster cluster = TestCluster.start(scratch, 1, settings);
        Keep keep = Keep.connect(cluster.configuration());
        CuratorFramework zooKeeper =
            CuratorFrameworkFactory.newClient(
                cluster.zooKeeper().getConnectString(), new RetryOneTime(1))) {
      zooKeeper.start();
      PlanScaling benchmark =
          new PlanScaling(new TreeStore(keep.blocks(), new ManifestIndex(new Znodes(zooKeeper))));
      double small = benchmark.measure(MANIFESTS);
      double large = benchmark.measure(10 * MANIFESTS);
      System.out.printf(
          Locale.ROOT,
          "ratio %.1f, in a heap of %d MB%n",
          large / small,
          Runtime.getRuntime().maxMemory() >> 20);
    } finally {
      FileUtil.fullyDelete(scratch.toFile());
    }
  }

  /** Returns the median of the seconds. */
  private double measure(int size) throws IOException {
    while (manifests < size) {
      addManifest();
    }
    Run[] runs = new Run[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
      runs[round] = run();
    }
    double median = Arrays.stream(runs).mapToDouble(Run::seconds).sorted().toArray()[ROUNDS / 2];
    System.out.printf(
        Locale.ROOT,
        "%,d blocks in %,d manifests: first %.1f s, median %.1f s; %,d tasks; %d MB in use%n",
        size * BLOCKS_IN_EACH,
        size,
        runs[0].seconds(),
        median,
        runs[0].tasks(),
        runs[0].heapMegabytes());
    return median;
  }

  /** Each block is a file of its own, which makes for the most text to parse. */
  private void addManifest() throws IOException {
    TreeBuilder files = new TreeBuilder();
    for (int i = 0; i < BLOCKS_IN_EACH; i++) {
      int number = manifests * BLOCKS_IN_EACH + i;
      Locator block = block(number);
      files.append(TreePath.of("part-" + i), FileContent.of(Segment.whole(block)));
      List<Server> homes = before.homes(block.md5(), COPIES, Server::live);
      for (int copy = 0; copy < COPIES; copy++) {
        holders[number * COPIES + copy] = (byte) before.servers().indexOf(homes.get(copy));
      }
    }
    Attributes attributes = Attributes.ofDirectory("owner", "group", 0);
    Frozen frozen = store.freeze(Imports.of(AttributedTree.of(files.build()), attributes, COPIES));
    String path = "/set-" + manifests++;
    Graft graft = new Graft(path, frozen, path, List.of(), List.of());
    tree = new Edits(store).apply(tree, new Author("owner", 0), graft).next();
  }

  private Run run() throws IOException {
    Roster roster = new Roster("cluster", Placement.RENDEZVOUS, COPIES, now);
    int blocks = manifests * BLOCKS_IN_EACH;
    long start = System.nanoTime();

    Inventory inventory = new Inventory();
    Demand demand = new Demand(inventory, roster, TreePath.ROOT);
    new Scan(store, demand).add(tree, TreePath.ROOT).finish();
    Demand.Summary summary = demand.finish();
    for (int copy = 0; copy < blocks * COPIES; copy++) {
      Server holder = now.get(holders[copy]);
      if (holder.live()) {
        inventory.add(block(copy / COPIES), new Copy(holder, true, 0, DAY));
      }
    }
    Situation situation =
        new Situation(
            roster, Map.of(now.get(0).id(), "stopped"), Map.of(), Obstacles.NONE, true, 0, 0);
    Plan plan = Planner.plan(inventory, situation, stock -> true, Planner.MOST_TASKS);

    double seconds = (System.nanoTime() - start) / 1e9;
    System.gc();
    long heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() >> 20;
    // Asked last, so that the inventory is still in the heap when that is measured.
    if (summary.files() != blocks || inventory.count() < blocks || plan.shortBlocks() == 0) {
      throw new IllegalStateException("Found " + summary.files() + " files of " + blocks);
    }
    return new Run(seconds, plan.total(), heap);
  }

  private static Locator block(int number) {
    SplittableRandom digest = new SplittableRandom(number);
    return new Locator(new Md5(digest.nextLong(), digest.nextLong()), Locator.MAX_SIZE);
  }

  private static Roster roster(int size) {
    List<Server> servers = new ArrayList<>();
    for (int number = 1; number <= size; number++) {
      String id = "keep-" + number;
      servers.add(
          new Server(
              id, URI.create("http://127.0.0.1"), id, "/rack" + number % RACKS, 1L << 50, 0, ""));
    }
    return new Roster("cluster", Placement.RENDEZVOUS, COPIES, servers);
  }
}
