package org.freefactory.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CleanTextTest {
  private static final String MARK = "\uFEFF";

  /** Long enough for characters and line ends to fall across every boundary of the buffers. */
  private static final String TEXT = "café 😀\n\n".repeat(20_000) + "no line end";

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void everyWayOfSavingReadsAsTheCleanText(String charset) throws IOException {
    for (String mark : charset.equals("UTF-8") ? List.of("", MARK) : List.of(MARK)) {
      for (String end : List.of("\n", "\r\n", "\r")) {
        assertThat(clean((mark + TEXT.replace("\n", end)).getBytes(charset))).isEqualTo(TEXT);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a", "a\n", "é", "abc"})
  void textShorterThanAnyMarkIsKept(String text) throws IOException {
    assertThat(clean(text.getBytes(UTF_8))).isEqualTo(text);
    assertThat(clean((MARK + text).getBytes(UTF_16LE))).isEqualTo(text);
  }

  @Test
  void joinedFilesLoseEachOfTheirMarks() throws IOException {
    byte[] joined = (MARK + "a\r\n" + MARK + "b\r\n").getBytes(UTF_8);

    assertThat(CleanText.reader(new ByteArrayInputStream(joined), "list").lines())
        .containsExactly("a", "b");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "windows-1252"})
  void accentAfterMuchAsciiIsReadRight(String charset) throws IOException {
    String last = "Müller, 5 µl – €3";
    byte[] saved = ("plain\n".repeat(50_000) + last).getBytes(charset);

    assertThat(CleanText.reader(new ByteArrayInputStream(saved), "list").lines().toList())
        .last()
        .isEqualTo(last);
  }

  @Test
  void asciiThatLooksLikeAnEscapedEncodingIsKept() throws IOException {
    assertThat(clean("echo ~{name~} x".getBytes(UTF_8))).isEqualTo("echo ~{name~} x");
  }

  @Test
  void westernAccentsAreNotTakenForAnotherAlphabet() throws IOException {
    InputStream saved = new ByteArrayInputStream("path\nGröße\n".getBytes(ISO_8859_1));

    assertThat(CleanText.reader(saved, "list").lines()).containsExactly("path", "Größe");
  }

  @Test
  void wideTextWithoutAMarkIsRefused() {
    assertThatThrownBy(() -> clean("abc\n".getBytes(UTF_16LE))).hasMessageContaining("zero byte");
  }

  @Test
  void codePageIsRefusedByLine() {
    assertThatThrownBy(() -> clean("one\r\ntwo\r\ncafé\r\n".getBytes(ISO_8859_1)))
        .hasMessage("Line 3 of list.txt is not UTF-8. Save the file as UTF-8.");
  }

  @Test
  void textCutInsideACharacterIsRefused() {
    assertThatThrownBy(() -> clean(Arrays.copyOf("a\n😀".getBytes(UTF_8), 5)))
        .hasMessageStartingWith("Line 2 of list.txt is not UTF-8");
  }

  @Test
  void binaryFileIsRefused() {
    assertThatThrownBy(() -> clean("BAM\1\0\0".getBytes(UTF_8))).hasMessageContaining("zero byte");
  }

  private static String clean(byte[] saved) throws IOException {
    return new String(
        CleanText.open(new ByteArrayInputStream(saved), "list.txt").readAllBytes(), UTF_8);
  }
}
