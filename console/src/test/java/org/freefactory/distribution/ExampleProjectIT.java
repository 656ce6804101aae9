package org.freefactory.distribution;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.console.TestInstallation.ROOT;
import static org.freefactory.console.TestInstallation.TARGET;

import java.nio.file.Files;
import java.nio.file.Path;
import org.freefactory.console.TestInstallation;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs {@code docs/examples/maven}, which the slow profile has built on the installed jars. */
@Tag("slow")
class ExampleProjectIT {
  private static final String BUILD = "```sh\ncd docs/examples/maven && mvn package\n";

  @TempDir private Path directory;

  @Test
  void clientStoresAFileAndFunctionCountsItsLinesAsTheManualSays() throws Exception {
    String page = Files.readString(ROOT.resolve("docs/install.md"));
    assertThat(page).contains(BUILD);
    int start = page.indexOf(BUILD) + BUILD.length();
    String commands = page.substring(start, page.indexOf("```", start));

    try (TestInstallation ff = new TestInstallation(directory)) {
      ff.export("EXAMPLE", TARGET.resolve("examples/maven"));
      String script = "set -e; PATH=${0%/*}:$PATH; cd \"$EXAMPLE\"\n" + commands;

      assertThat(ff.shell(script).result().lines()).endsWith("292", "100 hundred");
    }
  }
}
