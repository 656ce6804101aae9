package org.freefactory.functions;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.Map;
import java.util.stream.Stream;
import org.freefactory.code.Functions;
import org.freefactory.job.wire.Status;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Covers the knobs that take a glob or a regular expression. */
class PatternJobsTest extends WithFunctions {
  /** Each file holds its own path, on one line. */
  private static Map<String, String> files(String... paths) {
    return Stream.of(paths).collect(toMap(path -> path, path -> path + "\n"));
  }

  private static Status pair(String one, String other, String... paths) throws Exception {
    return run(new Exec(), files(paths), "command", "cat\0{2}", "pair", one + "\0" + other);
  }

  @ParameterizedTest
  @CsvSource({"*.fq", "**/*.fq"})
  void globTakesEveryDepthButNothingHidden(String glob) throws Exception {
    Map<String, String> files = files("a.fq", "._a.fq", "x/y/b.fq", ".old/c.fq", "d.fa");
    assertThat(jobs.output(run(new Sort(), files, "glob", glob)))
        .containsEntry("sorted.txt", "a.fq\nx/y/b.fq\n");
  }

  @Test
  void matesAgreeInWildcardsThatEveryPatternHas() throws Exception {
    String[] paths = {"s_L1_F.fq", "s_L1_r.fq", "s_L2_f.fa", "s_L2_R.fa", "._s_L1_F.fq"};
    assertThat(jobs.output(pair("*_L?_[Ff].{fq,fa}", "*_L?_[Rr].{fq,fa}", paths)))
        .isEqualTo(Map.of("s_L1_F.fq", "s_L1_r.fq\n", "s_L2_f.fa", "s_L2_R.fa\n"));
  }

  @Test
  void matesMayHaveTheirAccentsSavedDifferently() throws Exception {
    String apart = "e" + (char) 0x301 + "_2";
    assertThat(jobs.output(pair("*_1", "*_2", "é_1", apart)))
        .isEqualTo(Map.of("é_1", apart + "\n"));
  }

  @Test
  void twoFilesForOneMateFailTheJob() throws Exception {
    assertThat(refusal(pair("*_[Ff]", "*_[Rr]", "s_F", "s_f", "s_R")))
        .startsWith("s_F and s_f would have the same mate");
  }

  @Test
  void grepRepeatsAGroupOverTheLongestLine() throws Exception {
    String read = "ATG" + "GACC".repeat((4 << 20) - 2) + "TAA";
    Status status = run(new Grep(), Map.of("f", read + "\nATGN\n"), "pattern", "ATG(A|C|G|T)+TAA");
    assertThat(jobs.output(status).get("matches.txt").equals("f:" + read + "\n")).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "grep, pattern, (a, The pattern (a is malformed: Unclosed group",
    "aligncall, channels, ACGA, 'is A, C, G and T in some order'",
    "aligncall, glob, [a, is not closed",
    "convert, glob, *.{tif, is not closed",
    "index, glob, [z-a], runs backwards",
    "sort, glob, [a, is not closed"
  })
  void badKnobIsRefusedWithoutAJob(String function, String knob, String value, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(
            () ->
                Functions.builtIn(function).orElseThrow().declaration().settle(Map.of(knob, value)))
        .withMessageContaining(message);
  }
}
