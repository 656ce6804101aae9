package org.freefactory.startup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.freefactory.console.TestInstallation;
import org.freefactory.console.TestProcess;
import org.freefactory.controller.TestCluster;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The options that {@code bin/ff} chooses for Java. */
class StartIT {
  @TempDir private Path directory;

  @Test
  void commandsLeaveAnArchiveThatLaterOnesUseOrQuietlyDoWithout() throws Exception {
    Path cache = Files.createDirectory(directory.resolve("my cache"));
    try (TestCluster cluster = TestCluster.start(directory.resolve("keep"), 1);
        TestInstallation ff = new TestInstallation(directory)) {
      Path settings = Files.createDirectory(directory.resolve("conf"));
      try (OutputStream out = Files.newOutputStream(settings.resolve("core-site.xml"))) {
        cluster.configuration().writeXml(out);
      }
      ff.export("HADOOP_CONF_DIR", settings);
      ff.export("XDG_CACHE_HOME", cache);
      ff.run("ls", "--help").result();
      ff.run("ls", "/missing").failure();
      assertThat(files(cache, "")).isEmpty();

      try (TestProcess first = ff.start("ls", "/");
          TestProcess second = ff.start("ls", "/")) {
        assertThat(first.outcome().result()).isEqualTo(second.outcome().result());
      }
      await().atMost(Duration.ofMinutes(5)).until(() -> !isAnyProcessAt(cache));

      ff.export("FF_OPTS", "-Xlog:class+load");
      assertThat(ff.run("ls", "/").result())
          .contains("org.freefactory.keep.Keep source: shared objects file")
          .doesNotContain("mapred.JobConf");

      Path archive = files(cache, ".jsa").get(0);
      Files.delete(archive);
      Files.writeString(archive, "of another Java ".repeat(1000));
      ff.export("FF_OPTS", null);
      assertThat(ff.shell("\"$0\" ls / 2>&1 >/dev/null").result()).isEmpty();
    }
  }

  @Test
  void optimizingCompilerIsLeftOutOnlyWhereLittleIsHashed() throws Exception {
    Files.write(directory.resolve("small"), new byte[1000]);
    Files.write(directory.resolve("large"), new byte[2 << 20]);
    try (TestInstallation ff = new TestInstallation(directory)) {
      for (String light : List.of("ls", "exec small", "run zhash keep:///large")) {
        assertThat(options(ff, light)).as(light).contains("TieredStopAtLevel=1");
      }
      for (String heavy :
          List.of("put small", "exec large", "exec small --with a=large", "exec keep://far/a")) {
        assertThat(options(ff, heavy)).as(heavy).doesNotContain("TieredStopAtLevel=1");
      }
    }
  }

  private static String options(TestInstallation ff, String words) throws Exception {
    return ff.shell(
            "XDG_CACHE_HOME=/none FF_OPTS='-XX:+PrintCommandLineFlags -version' \"$0\" " + words)
        .result();
  }

  private static boolean isAnyProcessAt(Path cache) {
    return ProcessHandle.allProcesses()
        .anyMatch(process -> process.info().commandLine().orElse("").contains(cache.toString()));
  }

  private static List<Path> files(Path cache, String ending) throws IOException {
    try (Stream<Path> all = Files.walk(cache)) {
      return all.filter(Files::isRegularFile)
          .filter(file -> file.toString().endsWith(ending))
          .toList();
    }
  }
}
