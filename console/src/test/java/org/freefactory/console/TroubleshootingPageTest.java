package org.freefactory.console;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the messages that the troubleshooting page quotes to the sources. */
class TroubleshootingPageTest {
  /** A row that begins with a message, in which an ellipsis stands for what varies. */
  private static final Pattern MESSAGE = Pattern.compile("(?m)^\\| `([^`]+)` \\|");

  @Test
  void everyMessageIsOneThatTheProductHas() throws IOException {
    StringBuilder sources = new StringBuilder(Files.readString(TestSources.ROOT.resolve("bin/ff")));
    for (Path source : TestSources.main()) {
      sources.append(Files.readString(source).replaceAll("\"\\s*\\+\\s*\"", ""));
    }
    List<String> phrases =
        MESSAGE
            .matcher(Files.readString(TestSources.ROOT.resolve("docs/troubleshooting.md")))
            .results()
            .flatMap(row -> Stream.of(row.group(1).split("…", -1)))
            .toList();

    assertThat(phrases)
        .isNotEmpty()
        .filteredOn(phrase -> sources.indexOf(phrase) < 0)
        .as("quoted in docs/troubleshooting.md, but in no source")
        .isEmpty();
  }
}
