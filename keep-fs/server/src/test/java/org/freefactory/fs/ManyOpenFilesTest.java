package org.freefactory.fs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.FileOutput;
import org.freefactory.keep.Keep;
import org.freefactory.keep.wire.Append;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class ManyOpenFilesTest {
  /** Their leases take more than the 1 MiB of one call. */
  private static final int FILES = 26_000;

  @Test
  void liveClientKeepsEveryLease(@TempDir Path directory) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(64);
    try (TestCluster cluster =
            TestCluster.start(directory, 1, Map.of("keep.controller.lease", "10s"));
        Keep keep = Keep.connect(cluster.configuration())) {
      List<Future<FileOutput>> files =
          threads.invokeAll(
              IntStream.range(0, FILES)
                  .<Callable<FileOutput>>mapToObj(
                      number -> () -> keep.create(TreePath.of("part-" + number), CreateOptions.NEW))
                  .toList());

      Probe.write(keep, "/abandoned", "");
      keep.edit(new Append("/abandoned", "a lease that nobody renews"));
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> !keep.status(TreePath.of("abandoned")).isOpen());

      assertThat(keep.list(TreePath.ROOT).toList().stream().filter(file -> file.isOpen()).count())
          .isEqualTo(FILES);
      List<Callable<Void>> closings =
          files.stream()
              .<Callable<Void>>map(
                  file ->
                      () -> {
                        file.get().close();
                        return null;
                      })
              .toList();
      for (Future<Void> closed : threads.invokeAll(closings)) {
        closed.get();
      }
    } finally {
      threads.shutdown();
    }
  }
}
