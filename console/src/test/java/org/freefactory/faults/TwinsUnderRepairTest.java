package org.freefactory.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.freefactory.blockserver.Samples;
import org.freefactory.console.TestConsole;
import org.freefactory.controller.TestCluster;
import org.freefactory.manifest.Locator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two different blocks with one MD5, in a cluster that has lost copies. */
class TwinsUnderRepairTest {
  @TempDir Path directory;

  @Test
  void bothComeBackFromEveryServerAfterRepair() throws IOException {
    Samples.Twins twins = Samples.twins(100_000);
    Locator older = Locator.of(twins.first());
    Locator rest = Locator.of(Arrays.copyOfRange(twins.second(), 1, 100_000));
    try (TestCluster cluster = TestCluster.start(directory.resolve("cluster"), 3)) {
      TestConsole ff = TestConsole.on(cluster.configuration());
      ff.run("put", Files.write(directory.resolve("a"), twins.first()), "older").result();
      // This server takes the newer twin, and has to give it up when the other refuses it.
      Files.delete(copies(cluster, older).get(0));
      ff.run("put", Files.write(directory.resolve("b"), twins.second()), "newer").result();
      Samples.flipByte(copies(cluster, rest).get(0), 18);

      assertThat(ff.run("fsck", "--repair").result()).contains("all are healthy");

      assertThat(copies(cluster, older))
          .hasSize(2)
          .allSatisfy(copy -> assertThat(copy).hasBinaryContent(twins.first()));
      for (int server = 1; server <= 3; server++) {
        cluster.stopServer(server);
        assertThat(ff.run("cat", "older").bytes()).isEqualTo(twins.first());
        assertThat(ff.run("cat", "newer").bytes()).isEqualTo(twins.second());
        cluster.startServer(server);
      }
    }
  }

  private static List<Path> copies(TestCluster cluster, Locator block) {
    String md5 = block.md5().toString();
    return Stream.of(1, 2, 3)
        .map(server -> cluster.volume(server).resolve("durable/" + md5.substring(0, 2) + "/" + md5))
        .filter(Files::exists)
        .toList();
  }
}
