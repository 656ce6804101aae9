package org.freefactory.controller;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.nio.file.Path;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class SlowStartTest {
  @Test
  void controllerWaitsForZooKeeperForOverAMinute(@TempDir Path directory) throws Exception {
    try (TestCluster cluster = TestCluster.start(directory, 1)) {
      cluster.stopController();
      cluster.zooKeeper().stop();
      FutureTask<Void> start =
          new FutureTask<>(
              () -> {
                cluster.startController();
                return null;
              });
      new Thread(start).start();

      assertThatExceptionOfType(TimeoutException.class).isThrownBy(() -> start.get(65, SECONDS));
      cluster.zooKeeper().restart();

      start.get(60, SECONDS);
    }
  }
}
