package org.freefactory.console;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class FfTest {
  private final TestConsole ff = TestConsole.withoutCluster();

  @Test
  void helpIsAResult() {
    assertThat(ff.run("--help").result()).contains("Usage: ff", "Examples:");
  }

  @Test
  void noCommandIsMisuse() {
    assertThat(ff.run().misuse()).contains("Usage: ff");
  }

  @Test
  void unknownCommandIsNamed() {
    assertThat(ff.run("frobnicate").misuse()).contains("'frobnicate'", "See 'ff --help'.");
  }
}
