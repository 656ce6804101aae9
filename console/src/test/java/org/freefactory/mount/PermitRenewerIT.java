package org.freefactory.mount;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.freefactory.controller.Probe;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class PermitRenewerIT {
  private static final Duration LIFE = Duration.ofSeconds(8);

  @TempDir private Path directory;

  @Test
  void openFilesOutliveTheirNamesAndTheirPermits() throws Exception {
    Map<String, String> brief = Map.of("keep.signature.life", LIFE.toSeconds() + "s");
    try (TestMounts mounts = new TestMounts(directory, brief)) {
      Probe.write(mounts.ann, "here", "deleted here");
      Probe.write(mounts.ann, "there", "deleted by another");
      Probe.write(mounts.ann, "replaced", "replaced by another");
      mounts.mount("m", "--root", ".");
      try (InputStream here = Files.newInputStream(directory.resolve("m/here"));
          InputStream there = Files.newInputStream(directory.resolve("m/there"));
          InputStream replaced = Files.newInputStream(directory.resolve("m/replaced"))) {
        Files.delete(directory.resolve("m/here"));
        mounts.ann.delete(mounts.ann.resolve("there"));
        Probe.write(mounts.ann, "replaced", "new");
        Instant expired = Instant.now().plus(LIFE.multipliedBy(3).dividedBy(2));
        await().atMost(LIFE.multipliedBy(3)).until(() -> Instant.now().isAfter(expired));

        assertThat(here.readAllBytes()).asString(UTF_8).isEqualTo("deleted here");
        assertThat(there.readAllBytes()).asString(UTF_8).isEqualTo("deleted by another");
        assertThat(replaced.readAllBytes()).asString(UTF_8).isEqualTo("replaced by another");
        assertThat(mounts.ann.list(mounts.ann.home()).toList())
            .map(entry -> entry.path().name())
            .containsExactly("replaced");
      }
    }
  }
}
