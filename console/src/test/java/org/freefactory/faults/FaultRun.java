package org.freefactory.faults;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.freefactory.controller.ProcessCluster;

/**
 * One run of the suite: a cluster of processes, a workload, faults, and the checks.
 *
 * <p>The faults come in rounds, each of them once in a seeded order, until the time is up. The
 * first round is always finished, and the first broken promise ends the faults. The seed fixes what
 * each client and the faults do, but not how they interleave.
 */
record FaultRun(long seed, Duration length, List<Fault> faults) {
  /** Times are short, so that a run sees failovers, seals, repairs and collections. */
  private static final Map<String, String> SETTINGS =
      Map.ofEntries(
          Map.entry("keep.zookeeper.session", "4s"),
          Map.entry("keep.silence", "3s"),
          Map.entry("keep.call.timeout", "3s"),
          Map.entry("keep.call.patience", "60s"),
          Map.entry("keep.blocks.timeout", "2s"),
          Map.entry("keep.blocks.patience", "60s"),
          Map.entry("keep.blocks.cache", "0"),
          Map.entry("keep.controller.seal.edits", "200"),
          Map.entry("keep.server.volume.limit", "256m"),
          Map.entry("keep.upkeep.interval", "2s"),
          Map.entry("keep.upkeep.wait", "2s"),
          Map.entry("keep.upkeep.settle", "5s"),
          Map.entry("keep.gc.interval", "3s"),
          Map.entry("keep.gc.grace", "10s"),
          Map.entry("keep.gc.trash", "60s"));

  private static final int SERVERS = 4;

  /** Takes a directory, a seed, seconds and faults, and prints the findings. */
  public static void main(String[] arguments) throws Exception {
    List<Fault> faults = Stream.of(arguments).skip(3).map(Fault::valueOf).toList();
    Duration length = Duration.ofSeconds(Long.parseLong(arguments[2]));
    Findings findings =
        new FaultRun(Long.parseLong(arguments[1]), length, faults).in(Path.of(arguments[0]));
    System.out.println(findings);
    System.exit(findings.isClean() ? 0 : 1);
  }

  Findings in(Path directory) throws Exception {
    Findings findings = new Findings();
    SplittableRandom random = new SplittableRandom(seed);
    int zooKeepers = hasAny(Fault.KILL_ZOOKEEPER, Fault.PAUSE_ZOOKEEPER) ? 3 : 1;
    int controllers = hasAny(Fault.KILL_CONTROLLER, Fault.PAUSE_CONTROLLER) ? 2 : 1;
    try (ProcessCluster cluster =
            ProcessCluster.start(directory, zooKeepers, controllers, SERVERS, SETTINGS);
        Workload workload = new Workload(cluster::configuration, random.split(), findings);
        Nemesis nemesis = new Nemesis(cluster, SERVERS, workload, random.split(), findings)) {
      workload.start();
      workload.awaitProgress(30);
      inflictAll(nemesis, findings);
      nemesis.awaitCollection();
      workload.stop();
      findings.event("the clients have stopped");
      nemesis.awaitCleanFsck();
      workload.audit();
      findings.event("the checks are done");
    } catch (Exception e) {
      throw new AssertionError(this + " broke off with " + e + " after\n" + findings, e);
    }
    return findings;
  }

  private void inflictAll(Nemesis nemesis, Findings findings) throws Exception {
    long end = System.nanoTime() + length.toNanos();
    Random order = new Random(seed);
    List<Fault> round = new ArrayList<>(faults);
    for (int i = 0; findings.isClean() && (i < round.size() || System.nanoTime() < end); i++) {
      if (i % round.size() == 0) {
        Collections.shuffle(round, order);
      }
      nemesis.inflict(round.get(i % round.size()));
    }
  }

  private boolean hasAny(Fault... kinds) {
    return !Collections.disjoint(faults, List.of(kinds));
  }
}
