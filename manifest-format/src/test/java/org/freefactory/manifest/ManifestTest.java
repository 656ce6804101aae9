package org.freefactory.manifest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ManifestTest {
  private static final String HASH = "acbd18db4cc2f85cedef654fccc4a4d8";
  private static final String FOO = HASH + "+3";
  private static final String NOTHING = "d41d8cd98f00b204e9800998ecf8427e+0";
  private static final String GOOD_LINE = ". " + FOO + " 0:3:a\n";

  static Stream<Arguments> faults() {
    return Stream.of(
        arguments("dir " + FOO + " 0:3:b\n", "token 1 'dir': A line begins with its directory"),
        arguments(". " + FOO + " abc+3 0:3:b\n", "token 3 'abc+3': A locator is"),
        arguments(". " + HASH + "+67108865 0:3:b\n", "67108864 bytes, not 67108865"),
        arguments(". " + HASH + "-67108865 0:3:b\n", "67108864 bytes, not -1"),
        arguments(". " + FOO + "+k 0:3:b\n", "token 2 '" + FOO + "+k': A hint is"),
        arguments(". " + FOO + " 0:1:b 1:3:c\n", "token 4 '1:3:c': The file ends at byte 4"),
        arguments(". " + FOO + " 0:99999999999999999999:b\n", "Expected a file"),
        arguments(". " + FOO + " 0:3:b\\8\n", "token 3 '0:3:b\\8': A backslash must begin"),
        arguments(". " + FOO + " 0:3:\\377\n", "token 3 '0:3:\\377': The name is not UTF-8"),
        arguments("./a " + FOO + " 0:3:b\n", "token 1 './a': Both a file and a directory: a"),
        arguments("./x " + FOO + " 0:1:y/z 0:1:y\n", "Both a file and a directory: x/y"),
        arguments(". " + FOO + "\n", "token 2 '" + FOO + "': The line ends here, but needs a file"),
        arguments(". -5\n", "token 2 '-5': The line ends here, but needs an MD5"),
        arguments(". " + FOO + " 0:3:b", "token 3 '0:3:b': The last line must end with a newline"),
        arguments("\n", "token 1: A line cannot be empty"));
  }

  @ParameterizedTest
  @MethodSource("faults")
  void errorNamesLineTokenAndCause(String secondLine, String expected) {
    assertThatThrownBy(() -> Manifest.parse(GOOD_LINE + secondLine))
        .isInstanceOf(ManifestException.class)
        .hasMessageStartingWith("Invalid manifest at line 2, token ")
        .hasMessageContaining(expected);
  }

  @Test
  void errorStaysOneShortLineWhateverTheNames() {
    String name = "\\012\\033" + "x".repeat(50_000);

    assertThatThrownBy(() -> Manifest.parse(". " + FOO + " 0:1:" + name + " 0:1:" + name + "/b\n"))
        .message()
        .contains("Both a file and a directory: ??xxx")
        .hasSizeLessThan(500);
  }

  @Test
  void endlessTokenIsRefused() {
    assertThatThrownBy(() -> Manifest.parse("x".repeat(2 << 20)))
        .hasMessageEndingWith("A token may have 1048576 bytes at most");
  }

  @Test
  void legacyCodePageIsRefused() {
    byte[] latin1 = (". " + FOO + " 0:3:café\n").getBytes(ISO_8859_1);

    assertThatThrownBy(() -> Manifest.read(new ByteArrayInputStream(latin1)))
        .hasMessageContaining("line 1, token 3")
        .hasMessageContaining("not UTF-8");
  }

  @ParameterizedTest
  @ValueSource(strings = {HASH + "-67108861", "-67108861 " + HASH})
  void olderSizeFormsAreReadButNeverWritten(String block) throws IOException {
    String text = ". " + block + " 0:3:a\n";
    Manifest manifest = Manifest.parse(text);
    Manifest hinted = Manifest.parse(". " + block + "+K06@templeton 0:3:a\n");

    assertThat(Manifest.text(manifest.tree())).isEqualTo(GOOD_LINE);
    assertThat(Manifest.text(hinted.tree())).isEqualTo(". " + FOO + "+K06@templeton 0:3:a\n");
    assertThat(manifest.key()).isEqualTo(keyOfText(text)).isEqualTo(hinted.key());
  }

  @ParameterizedTest
  @ValueSource(strings = {"\r\n", "\r"})
  void otherLineEndsReadAsLineFeeds(String end) throws IOException {
    String text = GOOD_LINE + "./d " + FOO + " 0:3:b\n";

    assertThat(Manifest.parse(text.replace("\n", end))).isEqualTo(Manifest.parse(text));
  }

  @Test
  void unknownHintsAreKeptAndLeftOutOfTheKey() throws IOException {
    String text = ". " + FOO + "+Zany+K06@templeton 0:3:a\n";
    Manifest manifest = Manifest.parse(text);

    assertThat(Manifest.text(manifest.tree())).isEqualTo(text);
    assertThat(Manifest.keyOf(manifest.tree()))
        .isEqualTo(manifest.key())
        .isEqualTo(keyOfText(GOOD_LINE));
  }

  @Test
  void namesAreWrittenEscapedAndInCodePointOrder() {
    TreeBuilder tree = new TreeBuilder();
    for (String name : List.of("😀", "ﬁ", "a b:c\\d\n", "%#é")) {
      tree.append(TreePath.of(name), FileContent.EMPTY);
    }

    assertThat(Manifest.text(tree.build()))
        .isEqualTo(". " + NOTHING + " 0:0:%#é 0:0:a\\040b\\072c\\134d\\012 0:0:ﬁ 0:0:😀\n");
  }

  @Test
  void directoriesGoDepthFirstAndOnlyEmptyOnesAreMarked() {
    Tree tree =
        Tree.EMPTY
            .add(TreePath.parse("a-b/f"), FileContent.EMPTY)
            .add(TreePath.parse("a/b"), Tree.EMPTY);

    assertThat(Manifest.text(tree))
        .isEqualTo("./a/b " + NOTHING + " 0:0:\\056\n./a-b " + NOTHING + " 0:0:f\n");
    assertThat(Manifest.keyOf(Tree.EMPTY)).hasToString(NOTHING);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", HASH, HASH + "+", HASH + "-3", FOO + "+K", FOO + "/a", "A" + FOO})
  void onlyDigestAndSizeMakeAKey(String text) {
    assertThat(Key.tryParse(text)).isEmpty();
    assertThatThrownBy(() -> Key.parse(text)).hasMessageEndingWith("not '" + text + "'");
  }

  private static Key keyOfText(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    return new Key(Md5.of(bytes), bytes.length);
  }
}
