package org.freefactory.distribution;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.console.TestInstallation.ROOT;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.freefactory.console.TestProcess;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Builds a copy of the sources, at another place and time, with another umask and time zone. */
@Tag("slow")
class FreshCloneIT {
  /** The profile has the one build that bin/ff starts make the tarball too. */
  private static final String SCRIPT =
      """
      umask 002
      mkdir 'my clone'
      tar c -C "$0" --exclude=target --exclude=.git . | tar xm --no-same-permissions -C 'my clone'
      chmod -R g+w 'my clone'
      echo -Pdistribution >'my clone/.mvn/maven.config'
      'my clone/bin/ff' --version
      """;

  @TempDir private Path directory;

  @Test
  @Timeout(value = 10, unit = TimeUnit.MINUTES)
  void firstCommandBuildsTheSameTarballAndAnotherUserRunsAJobFromThere() throws Exception {
    Path ours = Tarball.built().file();
    Map<String, String> environment =
        Map.of("XDG_CACHE_HOME", directory.resolve("no cache").toString(), "TZ", "Asia/Kathmandu");

    TestProcess first = new TestProcess(directory, environment, "sh", "-ec", SCRIPT, ROOT);

    assertThat(first.outcome().result()).startsWith("Free Factory " + Tarball.built().version());
    assertThat(Files.mismatch(ours, directory.resolve("my clone").resolve(ROOT.relativize(ours))))
        .as("first byte at which the tarballs differ; if target/ has leftovers, run 'mvn clean'")
        .isEqualTo(-1);

    Path jdk = Path.of(System.getProperty("java.home"));
    try (Newcomer user = new Newcomer(directory, jdk, directory.resolve("my clone/bin/ff"))) {
      user.runsTheMainJob();
    }
  }
}
