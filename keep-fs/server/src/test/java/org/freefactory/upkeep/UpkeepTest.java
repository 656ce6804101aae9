package org.freefactory.upkeep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.Storage;
import org.freefactory.blockserver.Samples;
import org.freefactory.health.Health;
import org.freefactory.health.Health.Depth;
import org.freefactory.health.wire.CheckReport;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Keep;
import org.freefactory.keep.wire.SetCopies;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Lets servers and controllers of a real cluster come and go. */
class UpkeepTest {
  private static final String BRISK = "keep.upkeep.interval=100ms";

  @TempDir Path directory;
  @AutoClose private Site site;

  @Test
  void healsByItselfAndTrimsWhenTheServerReturns() throws Exception {
    site = new Site(directory, 3, BRISK, "keep.upkeep.wait=0s");
    List<Locator> blocks = new ArrayList<>(site.write("data", 12));
    byte[] unnamed = Samples.fresh(100);
    site.keep.blocks().write(unnamed, Storage.DURABLE);
    List<List<Integer>> before = blocks.stream().map(site::holders).toList();

    site.cluster.stopServer(1);
    until(() -> blocks.stream().allMatch(block -> site.holders(block).containsAll(List.of(2, 3))));
    until(() -> site.holders(Locator.of(unnamed)).containsAll(List.of(2, 3)));

    site.cluster.startServer(1);
    until(() -> blocks.stream().map(site::holders).toList().equals(before));
    assertThat(site.counter("CopiesMade")).isPositive();
  }

  @Test
  void briefAbsenceCausesNoCopyingAlsoAfterAFailover() throws Exception {
    site = new Site(directory, 3, BRISK);
    List<Locator> blocks = site.write("data", 12);
    long held = blocks.stream().filter(block -> site.holders(block).contains(1)).count();

    site.cluster.stopServer(1);
    awaitPasses();
    assertThat(site.counter("ShortBlocks")).isGreaterThanOrEqualTo(held).isPositive();
    site.cluster.restartController();
    awaitPasses();
    assertThat(blocks).allMatch(block -> site.holders(block).size() == 2);

    // Another loss is no reason to wait.
    Locator late = site.write("late");
    Files.delete(site.file(2, late));
    until(() -> site.holders(late).equals(List.of(2, 3)));
  }

  @Test
  void firstCopyWritesGetTheRestAndScratchDoesNot() throws Exception {
    site = new Site(directory, 3, BRISK, "keep.gc.grace=0s");
    byte[] scratch = Samples.fresh(100);
    site.keep.blocks().write(scratch, Storage.SCRATCH);
    Configuration hasty = site.cluster.configuration();
    hasty.set("keep.blocks.wait", "first");
    byte[] bytes = Samples.fresh(100);
    try (Keep keep = Keep.connect(hasty);
        OutputStream out = keep.create(TreePath.of("hasty"), CreateOptions.NEW)) {
      out.write(bytes);
    }

    until(() -> site.holders(Locator.of(bytes)).size() == 2);
    awaitPasses();
    assertThat(site.holders("scratch", Locator.of(scratch))).hasSize(1);
    assertThat(site.holders(Locator.of(scratch))).isEmpty();
  }

  @Test
  void readsWorkWhileAServerJoinsAndAnotherIsDrained() throws Exception {
    site = new Site(directory, 3, "keep.silence=3s");
    List<Locator> blocks = site.write("data", 40);
    List<List<Integer>> before = blocks.stream().map(site::holders).toList();
    byte[] scratch = Samples.fresh(100);
    Files.write(site.file(1, "scratch", Locator.of(scratch)), scratch);
    AtomicBoolean done = new AtomicBoolean();
    Future<Integer> reads = inBackground(() -> readUntil(done, blocks));

    site.cluster.startServer(4);
    site.health.repair(TreePath.ROOT, Depth.LISTINGS);
    assertThat(blocks).anyMatch(block -> site.holders(block).contains(4));
    for (int i = 0; i < blocks.size(); i++) {
      List<Integer> allowed = new ArrayList<>(before.get(i));
      allowed.add(4);
      assertThat(site.holders(blocks.get(i))).hasSize(2).isSubsetOf(allowed);
    }

    assertThat(site.health.drain("keep-1").getEmptied()).isTrue();
    assertThat(blocks.stream().map(site::holders))
        .allMatch(on -> on.size() == 2 && !on.contains(1));
    assertThat(site.holders("scratch", Locator.of(scratch))).hasSize(1).doesNotContain(1);
    assertThat(site.holders(Locator.of(scratch))).isEmpty();
    site.cluster.stopServer(1);
    site.health.forget("keep-1");
    done.set(true);

    assertThat(reads.get()).isPositive();
    CheckReport report = site.health.check(TreePath.ROOT, Depth.BYTES);
    assertThat(report.getDamaged()).isEmpty();
    assertThat(report.getAbsent()).isEmpty();
    assertThat(report.getUnsettledBlocks()).isZero();
  }

  @Test
  void drainThatWouldCostANeededCopyFailsAndCanBeCancelled() throws Exception {
    site = new Site(directory, 3, "keep.silence=3s");
    Locator block = site.write("treasure");
    site.keep.edit(new SetCopies("/treasure", 3));
    site.health.repair(TreePath.ROOT, Depth.LISTINGS);

    assertThatThrownBy(() -> site.health.drain("keep-1"))
        .hasMessageContaining(block + " needs (3)")
        .hasMessageContaining("ff drain keep-1 --cancel");
    assertThat(site.holders(block)).containsExactly(1, 2, 3);

    site.health.undrain("keep-1");
    assertThat(site.keep.blocks().roster().servers()).noneMatch(server -> server.draining());
  }

  @Test
  void nameThatAsksForMoreCopiesThanServersDoesNotBlockADrain() throws Exception {
    site = new Site(directory, 3, "keep.silence=3s");
    Locator block = site.write("data/f");
    site.keep.names().set(TreePath.of("name"), TreePath.of("data"), null);
    site.keep.edit(SetPolicy.newBuilder().setPath("/name").setCopies(9).build());
    assertThat(site.health.repair(TreePath.ROOT, Depth.LISTINGS).getDamaged()).isEmpty();
    assertThat(site.holders(block)).containsExactly(1, 2, 3);

    assertThat(site.health.drain("keep-1").getEmptied()).isTrue();

    assertThat(site.holders(block)).containsExactly(2, 3);
  }

  @Test
  void drainFailsWhileAFailedVolumeHasTheOnlyCopy() throws Exception {
    site = new Site(directory, 3, "keep.silence=3s");
    Locator block = site.write("treasure");
    int holder = site.holders(block).get(0);
    Files.delete(site.file(site.holders(block).get(1), block));
    String server = "keep-" + holder;
    Path label = site.cluster.volume(holder).resolve("volume.properties");
    site.cluster.stopServer(holder);
    site.cluster.startServer(
        holder,
        Map.of(
            "keep.server.volumes",
            site.cluster.volume(holder) + "," + directory.resolve("spare"),
            "keep.server.volume.probe",
            "50ms"));
    Path aside = Files.move(label, directory.resolve("label"));
    until(() -> failedVolumes() == 1);

    assertThatThrownBy(() -> site.health.drain(server))
        .hasMessageContainingAll("a volume has failed", "files lack copies");
    assertThatThrownBy(() -> site.health.forget(server)).hasMessageContaining("may hold blocks");

    Files.move(aside, label);
    until(() -> failedVolumes() == 0);
    assertThat(site.health.drain(server).getEmptied()).isTrue();
    assertThat(site.holders(block)).hasSize(2).doesNotContain(holder);
  }

  private int failedVolumes() throws IOException {
    return site.keep.blocks().roster().servers().stream()
        .mapToInt(server -> server.report().failedVolumes().size())
        .sum();
  }

  @Test
  void repairWalksPastAFullServerAndKeepsACopyOffTheBorrowedOnes() throws Exception {
    site = new Site(directory, 2);
    List<Locator> blocks = site.write("data", 20);
    site.cluster.startServer(3, Map.of("keep.server.volume.reserve", "1000t"));
    site.cluster.startServer(4, Map.of("keep.server.borrowed", "true"));
    site.cluster.startServer(5, Map.of("keep.server.borrowed", "true"));
    site.cluster.stopServer(1);

    assertThat(site.health.drain("keep-1").getEmptied()).isFalse();

    assertThat(site.health.repair(TreePath.ROOT, Depth.LISTINGS).getDamaged()).isEmpty();
    assertThat(blocks.stream().map(site::holders)).containsOnly(List.of(1, 2, 4), List.of(1, 2, 5));
  }

  @Test
  void repairOutlastsTheCallTimeoutAndAFailover() throws Exception {
    // Each server may fetch four blocks a second.
    site = new Site(directory, 2, "keep.upkeep.bandwidth=80000");
    List<Locator> blocks = site.write("data", 16);
    for (Locator block : blocks) {
      Files.delete(site.file(1, block));
    }
    Configuration impatient = site.cluster.configuration();
    impatient.set("keep.call.timeout", "1s");
    try (Keep keep = Keep.connect(impatient)) {
      Health health = new Health(keep.controller(), headway -> {});
      Future<CheckReport> repair = inBackground(() -> health.repair(TreePath.ROOT, Depth.BYTES));
      until(() -> blocks.stream().anyMatch(block -> site.holders(block).size() == 2));
      site.cluster.restartController();

      assertThat(repair.get().getDamaged()).isEmpty();
      assertThat(repair.get().getCopiesMade()).as("by the second controller").isBetween(1L, 15L);
    }
    assertThat(blocks).allMatch(block -> site.holders(block).size() == 2);
  }

  private int readUntil(AtomicBoolean done, List<Locator> blocks) throws IOException {
    int reads = 0;
    for (; !done.get(); reads++) {
      int number = reads % blocks.size();
      try (var in = site.keep.open(TreePath.of("data", Integer.toString(number)))) {
        assertThat(Locator.of(in.readAllBytes())).isEqualTo(blocks.get(number));
      }
    }
    return reads;
  }

  private void awaitPasses() throws Exception {
    long before = site.counter("Surveys");
    until(() -> site.counter("Surveys") >= before + 3);
  }

  private static void until(Callable<Boolean> condition) {
    await().atMost(Duration.ofMinutes(1)).until(condition);
  }

  private static <T> Future<T> inBackground(Callable<T> work) {
    FutureTask<T> task = new FutureTask<>(work);
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
    return task;
  }
}
