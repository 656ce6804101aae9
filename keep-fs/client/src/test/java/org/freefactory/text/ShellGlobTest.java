package org.freefactory.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.freefactory.text.ShellGlob.Subject.ABSOLUTE_PATH;
import static org.freefactory.text.ShellGlob.Subject.FILE;
import static org.freefactory.text.ShellGlob.Subject.PATH;
import static org.freefactory.text.ShellGlob.Subject.TEXT;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.freefactory.text.ShellGlob.Capture;
import org.freefactory.text.ShellGlob.Subject;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShellGlobTest {
  private static final List<String> NAMES =
      List.of("aa", "ab", "ba", "a.b", ".ab", "1", "02", "A", "a1", "-", "]", "*", "a,b", "{a}");
  private static final List<String> DIRECTORIES =
      List.of("", "a/", "b/", ".a/", "a/a/", "a/.b/", "a/b/a/", ".a/b/", "a/.b/a/");
  private static final List<String> PIECES =
      List.of(
          ("* * * * ** **/ **/ /** / / */ ? ? a a b . 1 \\* \\a \\. [ab] [!a] [^a-b] []a] [a-] [.]"
                  + " [!]] [\\]] [[:alpha:]] [[:digit:][:upper:]] [![:punct:]] [[=a=]b] {a,b} {,a}"
                  + " {*,.a} {a/,b} {a,{b,1}} {**,a} {a} {1..3} {00..04..02} {b..a} {a\\,b,1}")
              .split(" "));

  @TempDir Path temp;

  @Test
  void takesTheFilesThatBashExpandsTo() throws Exception {
    List<String> paths = new ArrayList<>();
    for (String directory : DIRECTORIES) {
      Files.createDirectories(temp.resolve("tree/" + directory));
      for (String name : NAMES) {
        Files.createFile(temp.resolve("tree/" + directory + name));
        paths.add(directory + name);
      }
    }
    List<String> patterns = patterns(1).filter(ShellGlobTest::staysInTheTree).limit(1500).toList();
    List<String> answers =
        bash(
            "cd tree; shopt -s globstar nullglob",
            patterns.stream()
                .map("for f in %s; do [[ -f $f ]] && printf '%%s ' \"$f\"; done; echo"::formatted));
    assertThat(answers.stream().filter(answer -> !answer.isEmpty())).hasSizeGreaterThan(300);
    for (int index = 0; index < patterns.size(); index++) {
      ShellGlob glob = ShellGlob.compile(patterns.get(index), PATH);
      assertThat(paths.stream().filter(glob::matches).sorted().toList())
          .as("%s", glob)
          .isEqualTo(
              words(answers.get(index))
                  .map(file -> Path.of(file).normalize().toString())
                  .distinct()
                  .sorted()
                  .toList());
    }
  }

  @Test
  void matchesTheTextsThatBashDoes() throws Exception {
    List<String> texts = new ArrayList<>(NAMES);
    texts.addAll(List.of("a/b", "/a", "a/.b", "a//1", "."));
    List<String> patterns = patterns(2).filter(p -> !p.contains("{")).limit(500).toList();
    List<String> answers =
        bash(
            "set -- '" + String.join("' '", texts) + "'",
            patterns.stream()
                .map("for t; do [[ $t == %s ]] && printf '%%s ' \"$t\"; done; echo"::formatted));
    for (int index = 0; index < patterns.size(); index++) {
      ShellGlob glob = ShellGlob.compile(patterns.get(index), TEXT);
      assertThat(texts.stream().filter(glob::matches).toList())
          .as("%s", glob)
          .isEqualTo(words(answers.get(index)).toList());
    }
  }

  private static boolean staysInTheTree(String pattern) {
    String shortest = pattern.replace("{,a}", "").replace("\\", "").replaceAll("\\w\\.\\.\\w", "");
    // Bash lets a ** before two slashes take no fewer than one directory.
    return !shortest.startsWith("/") && !shortest.contains("..") && !shortest.contains("**//");
  }

  private static Stream<String> patterns(long seed) {
    Random random = new Random(seed);
    return Stream.generate(
        () ->
            String.join(
                "",
                random
                    .ints(1 + random.nextInt(4), 0, PIECES.size())
                    .mapToObj(PIECES::get)
                    .toList()));
  }

  private static Stream<String> words(String line) {
    return Arrays.stream(line.split(" ")).filter(word -> !word.isEmpty());
  }

  private List<String> bash(String first, Stream<String> rest)
      throws IOException, InterruptedException {
    Files.write(temp.resolve("script"), Stream.concat(Stream.of(first), rest).toList());
    ProcessBuilder builder = new ProcessBuilder("bash", "script").directory(temp.toFile());
    builder.environment().put("LC_ALL", "C");
    Process bash = builder.redirectErrorStream(true).start();
    String output = new String(bash.getInputStream().readAllBytes(), UTF_8);
    assertThat(bash.waitFor()).as(output).isZero();
    return output.lines().toList();
  }

  private static List<String> matching(String pattern, Subject subject, String... texts) {
    return Stream.of(texts).filter(ShellGlob.compile(pattern, subject)::matches).toList();
  }

  @Test
  void patternWithoutSlashTakesNamesOutsideHiddenDirectories() {
    String[] files = {"a.fq", "._a.fq", ".fq", "x/y/a.fq", ".git/a.fq", "x/.old/a.fq", "x/.b.fq"};
    assertThat(matching("*.fq", FILE, files)).containsExactly("a.fq", "x/y/a.fq");
    assertThat(matching(".*.fq", FILE, files)).containsExactly("._a.fq", "x/.b.fq");
    assertThat(matching("./*.fq", FILE, files)).containsExactly("a.fq");
    assertThat(matching("**/.*/*.fq", FILE, files)).containsExactly(".git/a.fq", "x/.old/a.fq");
  }

  @Test
  void relativePatternBeginsAtAnyDepthOfAnAbsolutePath() {
    String[] files = {"/a", "/lane/a", "/u/r/lane/a", "/u/r/lane/x/a"};
    assertThat(matching("*/lane/*", ABSOLUTE_PATH, files)).containsExactly("/u/r/lane/a");
    assertThat(matching("**/lane/**", ABSOLUTE_PATH, files)).hasSize(3).doesNotContain("/a");
    assertThat(matching("{/*,/lane/*}", ABSOLUTE_PATH, files)).containsExactly("/a", "/lane/a");
    assertThat(matching("*.fq", ABSOLUTE_PATH, "/.old/a.fq", "/u/._a.fq"))
        .containsExactly("/.old/a.fq");
  }

  @Test
  void accentMatchesHoweverItWasSaved() {
    String apart = "e" + (char) 0x301;
    for (String pattern : List.of("é*", apart + "*", "?.fq", "[à-ü].fq", "[[:lower:]].fq")) {
      assertThat(matching(pattern, FILE, "é.fq", apart + ".fq")).as(pattern).hasSize(2);
    }
    assertThat(matching("e*", FILE, apart + ".fq")).isEmpty();
    assertThat(matching("?", FILE, "🧬", "\n", "ab")).containsExactly("🧬", "\n");
  }

  @Test
  void capturesWhatEachWildcardStoodFor() {
    assertThat(ShellGlob.compile("*_*_L?.{fq,fa}", FILE).captures("x/y/a_b_c_L1.fa").orElseThrow())
        .containsExactly(
            new Capture("**", "x/y"),
            new Capture("*", "a_b"),
            new Capture("*", "c"),
            new Capture("?", "1"),
            new Capture("{fq,fa}", "fa"));
    assertThat(ShellGlob.compile("*.fq", FILE).captures("a.fa")).isEmpty();
  }

  @Test
  void quotedTextMatchesOnlyItself() {
    for (String text : List.of("a*", "[ab]", "{a,b}", "a\\", "?", "{1..2}", "a,b}", "[")) {
      String pattern = "{" + ShellGlob.quote(text) + ",z}_*";
      assertThat(matching(pattern, FILE, text + "_1", "a_1", "1_1")).containsExactly(text + "_1");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "*.[fq|a [ is not closed",
        "[a/b]|a [ is not closed",
        "*.{fq,fa|a { is not closed",
        "[z-a]|the range z-a runs backwards",
        "[[:letter:]]|there is no class [:letter:]",
        "a\\|ends in a backslash",
        "{1..999999999999}|100000 characters at most",
        "{1..99}{1..99}{1..99}|100000 characters at most"
      })
  void mistakeIsRefusedWithItsCause(String pattern, String cause) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ShellGlob.compile(pattern, FILE))
        .withMessageContaining(cause);
  }

  @Test
  void unclosedBracketIsLiteralWhenLenient() {
    assertThat(ShellGlob.compileLeniently("[a{*", TEXT).matches("[a{b")).isTrue();
  }

  @Test
  void manyStarsDoNotBacktrack() {
    assertThat(matching("b" + "*a".repeat(200) + "*", TEXT, "a".repeat(100_000))).isEmpty();
    assertThat(matching("*a".repeat(200) + "*b", TEXT, "a".repeat(100_000))).isEmpty();
    assertThat(matching("b/" + "**/a/".repeat(50) + "*", PATH, "a/".repeat(2000) + "a")).isEmpty();
  }
}
