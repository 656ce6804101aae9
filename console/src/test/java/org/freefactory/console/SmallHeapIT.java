package org.freefactory.console;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class SmallHeapIT {
  @Test
  void largeTreeIsListedButRefusedByCommandsThatWouldHoldIt(@TempDir Path directory)
      throws Exception {
    try (TestInstallation ff = new TestInstallation(directory)) {
      String script =
          """
          set -e -o pipefail
          for run in $(seq 120); do
            echo "./run-$run d41d8cd98f00b204e9800998ecf8427e+0" $(seq -f '0:0:sample-%g.fq' 1000)
          done >manifest.txt
          FF_OPTS=-Xmx256m "$0" manifest import manifest.txt runs >/dev/null
          FF_OPTS=-Xmx64m "$0" ls -R runs --json | grep -c '"file"'
          FF_OPTS=-Xmx64m "$0" ls -R runs | grep -c sample
          for command in cat 'diff runs' pack 'manifest show'; do
            FF_OPTS=-Xmx64m "$0" $command runs 2>&1 || true
          done | grep -c 'has 120000 files, too many for a heap'
          """;

      assertThat(ff.shell(script).result()).isEqualTo("120000\n120000\n4");
    }
  }
}
