package org.freefactory.controller;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/** Two controllers and three ZooKeeper nodes, as processes, with the default times and patience. */
@Tag("slow")
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class LeaderLossTest {
  private static ProcessCluster cluster;

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  static Path directory;

  @BeforeAll
  static void start() throws IOException {
    // Seals come often, so that failures meet them too.
    cluster = ProcessCluster.start(directory, 3, 2, 2, Map.of("keep.controller.seal.edits", "100"));
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @Test
  void losingEitherLeaderUnderLoadCostsAPauseAndNoError() throws Exception {
    cluster.heal();
    try (SteadyClients clients = new SteadyClients(cluster.configuration(), 4)) {
      recover(clients, "the start");

      cluster.activeController().kill();
      recover(clients, "killing the active controller");

      cluster.zooKeeperLeader().kill();
      recover(clients, "killing ZooKeeper's leader");

      cluster.zooKeeperLeader().pause();
      cluster.zooKeeperLeader();
      recover(clients, "stopping ZooKeeper's leader");

      Member frozen = cluster.activeController();
      frozen.pause();
      recover(clients, "stopping the active controller");
      assertThat(cluster.activeController()).isNotSameAs(frozen);

      // The one that was stopped has to serve all that it missed.
      cluster.activeController().kill();
      clients.awaitProgress();
      assertThat(cluster.activeController()).isSameAs(frozen);
      clients.stopAndVerify(cluster.configuration());
    }
  }

  @Test
  void continuedControllerNeitherAnswersFromItsOldTreeNorEditsIt() throws Exception {
    cluster.heal();
    TreePath path = TreePath.parse("/moved-on");
    Member frozen = cluster.activeController();
    Configuration loyal = cluster.configuration();
    loyal.set("keep.controllers", frozen.address());
    loyal.set("keep.call.patience", "0s");
    ExecutorService threads = Executors.newCachedThreadPool();
    try (Keep keep = Keep.connect(cluster.configuration());
        Keep stuck = Keep.connect(loyal)) {
      stuck.mkdirs(path.child("old"));
      frozen.pause();
      // These wait in its socket, and are the first that it sees when it goes on.
      List<Future<?>> waiting =
          List.of(
              threads.submit(() -> stuck.status(path.child("old"))),
              threads.submit(() -> stuck.delete(path)));
      keep.rename(path.child("old"), path.child("new"));

      frozen.resume();

      for (Future<?> call : waiting) {
        assertThatThrownBy(call::get).hasMessageContaining("The controller is");
      }
      assertThat(cluster.isActive(frozen)).isFalse();
      assertThat(keep.find(path.child("new"))).isPresent();
    } finally {
      threads.shutdownNow();
    }
  }

  /** The clients must get on while the fault lasts, and again once it is over. */
  private static void recover(SteadyClients clients, String fault) throws IOException {
    clients.awaitProgress();
    System.out.printf(
        "The longest round after %s: %s ms%n", fault, clients.takeLongestRound().toMillis());
    cluster.heal();
    clients.awaitProgress();
  }
}
