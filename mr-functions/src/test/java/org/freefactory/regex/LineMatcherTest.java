package org.freefactory.regex;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LineMatcherTest {
  private static final List<String> CHARACTERS =
      List.of(
          ("a a a b b . A é \\w \\W \\d \\h \\R [ab] [^a] []a] [a-z&&[^b]] [\\]b] [\\Q]\\E] \\p{Lu} \\pL"
                  + " \\x61 \\x{e9} \\0141 \\u0062 \\cI \\. \\Q.\\E \\N{SPACE} ] } \\p{Alpha}")
              .split(" "));
  private static final List<String> UNREPEATED =
      List.of("^", "$", "\\b", "\\B", "\\A", "\\z", "\\G", "(?i)", "(?-i)", "(?U)", "(?x) ", " ");
  private static final List<String> QUANTIFIERS =
      List.of("", "", "", "", "*", "+", "?", "*?", "{2}", "{1,}", "{0,2}", "*+", "?+", "{1,2}+");
  private static final List<String> OPENINGS =
      List.of("(", "(", "(?:", "(?i:", "(?=", "(?!", "(?<=", "(?<!", "(?>");
  private static final List<String> LETTERS = List.of("aaaabbbAéÉ1 .]\t".split(""));

  private final Random random = new Random(1);

  @Test
  void automatonAgreesWithJavaOnRandomExpressions() throws Exception {
    int decided = 0;
    for (int round = 0; round < 6000; round++) {
      String expression =
          round % 4 > 0
              ? expression(2)
              : "(?<n>%s)%s%s%s"
                  .formatted(
                      expression(0), expression(1), pick(List.of("\\1", "\\k<n>+")), expression(0));
      int flags = random.nextInt(4) > 0 ? 0 : Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CASE;
      Pattern java;
      try {
        java = Pattern.compile(expression, flags);
      } catch (PatternSyntaxException e) {
        continue;
      }
      LineMatcher matcher = new LineMatcher(expression, flags);
      for (int count = 0; count < 20; count++) {
        String line =
            Stream.generate(() -> pick(LETTERS)).limit(random.nextInt(8)).collect(joining());
        try {
          assertThat(matcher.isFoundByAutomaton(line))
              .as("/%s/ with flags %s in '%s'", expression, flags, line)
              .isEqualTo(java.matcher(line).find());
          decided++;
        } catch (NeedsBacktrackingException e) {
          assertThat(expression).containsPattern("\\(\\?>|\\)[*?]\\+|\\)\\{1,2}\\+");
        }
      }
    }
    assertThat(decided).isGreaterThan(80_000);
  }

  private String expression(int depth) {
    StringBuilder text = new StringBuilder();
    for (int count = 1 + random.nextInt(3); count > 0; count--) {
      int kind = random.nextInt(10);
      if (kind == 0) {
        text.append(pick(UNREPEATED));
      } else if (kind < 4 && depth > 0) {
        String opening = pick(OPENINGS);
        String body = expression(depth - 1);
        // Java miscounts the length of a look-behind that has no bound.
        text.append(opening)
            .append(opening.startsWith("(?<") ? body.replaceAll("[*+]|\\{1,}", "") : body)
            .append(')')
            // It also ends a loop at an empty turn, though more turns are due.
            .append(pick(QUANTIFIERS).replace("{2}", ""));
      } else {
        text.append(pick(CHARACTERS)).append(pick(QUANTIFIERS));
      }
      text.append(count > 1 && random.nextInt(4) == 0 ? "|" : "");
    }
    return text.toString();
  }

  private String pick(List<String> options) {
    return options.get(random.nextInt(options.size()));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ATG(A|C|G|T)+TAA",
        "^(?:AT|G|[ACT]{1,2})*?TAA\\b",
        "(?<=ATG)(?=(GA|CC)+TAA$)(?!.*N)",
        "(?x) ^ ATG ( GA | C )+ # codons \n TAA",
        "^A(T)G(A|C|G)+\\1AA",
        "^ATG(A|C|G)+T\\1?AA"
      })
  void repeatedGroupSpansALongLine(String expression) throws Exception {
    LineMatcher matcher = new LineMatcher(expression, 0);
    String read = "ATG" + "GACC".repeat(50_000);
    assertThat(matcher.isFoundIn(read + "TAA")).isTrue();
    assertThat(matcher.isFoundIn(read + "TAC")).isFalse();
  }

  @Test
  void backReferenceIsComparedAcrossALongLine() throws Exception {
    LineMatcher matcher = new LineMatcher("^(.{40})(A|C)+\\1$", 0);
    String start = "🧬T".repeat(20);
    assertThat(matcher.isFoundIn(start + "AC".repeat(50_000) + start)).isTrue();
    assertThat(matcher.isFoundIn(start + "AC".repeat(50_000) + start.replace('T', 'G'))).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "(.*a){20}b, 50000",
    "^(a|aa)+?b, 50000",
    "a*a*a*a*a*b, 50000",
    "(?=(.*a){20}b), 50000",
    "^(a+)+\\1b, 60"
  })
  void ambiguousExpressionIsDecided(String expression, int length) throws Exception {
    LineMatcher matcher = new LineMatcher(expression, 0);
    assertThat(matcher.isFoundIn("a".repeat(length))).isFalse();
    assertThat(matcher.isFoundIn("a".repeat(length) + "b")).isTrue();
  }

  @Test
  void atomicGroupBacktracksOnALargeStackUntilThatIsFull() throws Exception {
    LineMatcher matcher = new LineMatcher("^(?>(a|bc?)*)b?$", 0);
    assertThat(matcher.isFoundIn("ab".repeat(50_000))).isTrue();
    assertThatThrownBy(() -> matcher.isFoundIn("ab".repeat(1_500_000)))
        .isInstanceOf(LineMatcher.LineTooLongException.class);
  }

  @Test
  void interruptEndsASearch() {
    LineMatcher matcher = new LineMatcher("(.*a){20}\\Xb", 0);
    Thread.currentThread().interrupt();
    assertThatThrownBy(() -> matcher.isFoundIn("a".repeat(100)))
        .isInstanceOf(InterruptedException.class);
  }
}
