package org.freefactory.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.SplittableRandom;
import org.awaitility.core.ConditionTimeoutException;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.console.TestConsole;
import org.freefactory.controller.Member;
import org.freefactory.controller.ProcessCluster;
import org.freefactory.keep.Keep;

/**
 * Brings one fault at a time on a cluster. Each lasts until every patient client has got work done
 * in spite of it. Then it is undone, and the cluster has to come back to full strength.
 */
final class Nemesis implements Closeable {
  private static final int OPERATIONS_UNDER_FAULT = 10;
  private static final Duration HEALING = Duration.ofMinutes(5);

  private final ProcessCluster cluster;
  private final int servers;
  private final Workload workload;
  private final SplittableRandom random;
  private final Vandal vandal;
  private final Findings findings;
  private final Keep keep;
  private final Set<String> trashed = new HashSet<>();

  Nemesis(
      ProcessCluster cluster,
      int servers,
      Workload workload,
      SplittableRandom random,
      Findings findings)
      throws IOException {
    this.cluster = cluster;
    this.servers = servers;
    this.workload = workload;
    this.random = random;
    this.findings = findings;
    vandal = new Vandal(random.split());
    keep = Keep.connect(cluster.configuration());
  }

  void inflict(Fault fault) throws IOException {
    int server = 1 + random.nextInt(servers);
    findings.event(fault.toString());
    findings.count("faults: " + fault);
    switch (fault) {
      case KILL_SERVER -> kill(cluster.server(server));
      case PAUSE_SERVER -> {
        cluster.server(server).pause();
        awaitLiveServers(servers - 1);
        resume(cluster.server(server));
      }
      case KILL_CONTROLLER -> kill(cluster.activeController());
      case PAUSE_CONTROLLER -> pause(cluster.activeController());
      case KILL_ZOOKEEPER -> kill(cluster.zooKeeperLeader());
      case PAUSE_ZOOKEEPER -> pause(cluster.zooKeeperLeader());
      case FLIP_BYTES -> outlive(vandal.flipBytes(cluster.volume(server)));
      case TRUNCATE_FILES -> outlive(vandal.truncateFiles(cluster.volume(server)));
      case FILL_VOLUME -> {
        vandal.fill(
            keep.blocks().roster().servers().get(server - 1).uri(), keep.blocks().roster().pass());
        workload.awaitProgress(OPERATIONS_UNDER_FAULT);
        keep.blocks().release(Vandal.HOLDER);
      }
    }
    cluster.heal();
    // Listings are tried once each, and a server that has just started may be slow over its first.
    await("a list of every trash")
        .atMost(HEALING)
        .ignoreExceptionsInstanceOf(IOException.class)
        .until(this::lookAtTrash, seen -> true);
  }

  private void kill(Member member) {
    member.kill();
    workload.awaitProgress(OPERATIONS_UNDER_FAULT);
  }

  private void pause(Member member) throws IOException {
    member.pause();
    resume(member);
  }

  /** What wakes up still believes what it did before, and has to be seen to do no harm. */
  private void resume(Member member) throws IOException {
    workload.awaitProgress(OPERATIONS_UNDER_FAULT);
    member.resume();
    workload.awaitProgress(OPERATIONS_UNDER_FAULT);
  }

  private void outlive(int spoiledFiles) {
    findings.add("files spoiled on disk", spoiledFiles);
    workload.awaitProgress(3 * OPERATIONS_UNDER_FAULT);
    awaitCleanFsck();
  }

  private void awaitLiveServers(int count) {
    await(count + " live block servers")
        .atMost(HEALING)
        .until(() -> keep.blocks().roster().live().size() == count);
  }

  /** Nobody asks for a repair: a check finds the bad copies, and upkeep has to replace them. */
  void awaitCleanFsck() {
    TestConsole ff = TestConsole.on(cluster.configuration());
    try {
      await()
          .atMost(HEALING)
          .pollInterval(Duration.ofMillis(500))
          .untilAsserted(
              () -> {
                if (findings.isClean()) {
                  TestConsole.Outcome fsck = ff.run("fsck");
                  assertThat(fsck.out() + fsck.err()).contains("all are healthy");
                }
              });
    } catch (ConditionTimeoutException e) {
      findings.breach(Findings.Breach.NOT_HEALED, String.valueOf(e.getMessage()));
    }
  }

  /** Waits for proof that the collector has been at work. */
  void awaitCollection() {
    await("a collection").atMost(HEALING).until(() -> !findings.isClean() || lookAtTrash() > 0);
  }

  /** Returns how many copies have been seen in a trash so far. */
  private int lookAtTrash() throws IOException {
    Roster roster = keep.blocks().roster();
    try (BlockAdmin admin =
        new BlockAdmin(cluster.configuration(), roster.clusterId(), roster::pass)) {
      for (Server server : roster.servers()) {
        admin.listTrash(server, copy -> trashed.add(server.id() + " " + copy.block()));
      }
    }
    findings.raise("copies seen in the trash", trashed.size());
    return trashed.size();
  }

  @Override
  public void close() throws IOException {
    keep.close();
  }
}
