package org.freefactory.console.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import org.freefactory.console.TestConsole;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What is refused before any cluster is started. */
class JobMisuseTest {
  private final TestConsole ff = TestConsole.withoutCluster();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          run zhash . -k hsah=md5                | zhash has no knob 'hsah'. It takes hash, decompress.
          run zhash . -k hash=crc                | one of md5, sha1, sha224, sha256, sha384, sha512, not 'crc'
          run zhash . -k hash                    | -k takes NAME=VALUE
          run zhash . -k hash=md5 -k hash=sha1   | -k hash is given twice
          run zhash . --print --detach           | cannot go with --detach
          run zhash . --workers 0                | '0' is not a whole number of at least 1
          run zhash . --timeout soon             | 'soon' is not a time
          run zhash . --memory 4                 | '4' is not a size of at least 256m
          run zhash . --with a-b=.               | not 'a-b'
          run zhash . --with a=. --with A=.      | --with a is given twice
          exec .                                 | either --sh SCRIPT, or -- and a command
          exec . --sh true -- true               | either --sh SCRIPT, or -- and a command
          exec . --each line --local -- cat      | --local cannot go with --each line
          exec . --glob [ -- cat                 | The pattern [ is malformed
          exec . --collect ../x -- cat           | --collect ../x
          job kill 17                            | '17' is not a job's id
          """)
  void misuseIsNamed(String arguments, String message) {
    assertThat(ff.run((Object[]) arguments.split(" ")).misuse()).contains(message);
  }

  @Test
  void missingLocalInputSaysHowToNameStoredData() {
    assertThat(ff.run("run", "zhash", "no-such-folder").failure())
        .contains("No such local file or folder: no-such-folder")
        .containsPattern("keep:///user/(?!YOU)[^/]+/no-such-folder");
  }

  @Test
  void functionsListsKnobsWithTheirValues() {
    assertThat(ff.run("functions", "zhash").result())
        .contains("-k hash=md5|sha1|", "-k decompress=true|false (default 'true')");
  }
}
