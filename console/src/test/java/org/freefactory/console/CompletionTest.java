package org.freefactory.console;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompletionTest {
  /** Calls the function that the script has registered, as bash does on Tab. */
  private static final String TAB =
      """
      source ./completion
      COMP_LINE=$0 COMP_WORDS=($0)
      COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
      $(complete -p ff | sed 's/.*-F \\([^ ]*\\).*/\\1/')
      echo "${COMPREPLY[*]}"
      """;

  @TempDir private Path directory;

  @ParameterizedTest
  @CsvSource({
    "ff pu, put",
    "ff --vers, --version",
    "ff job fr, freeze",
    "ff run zhash --no-r, --no-reuse",
    "ff checkpoint restore --vers, --version"
  })
  void bashCompletesCommandsAndOptions(String typed, String offered) throws Exception {
    Files.writeString(
        directory.resolve("completion"), TestConsole.withoutCluster().run("completion").result());

    assertThat(new TestProcess(directory, Map.of(), "bash", "-c", TAB, typed).outcome().result())
        .isEqualTo(offered);
  }
}
