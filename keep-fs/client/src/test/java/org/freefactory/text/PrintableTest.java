package org.freefactory.text;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class PrintableTest {
  @Test
  void controlCharactersAndBackslashesAreEscaped() {
    assertThat(Printable.of("a\nb\r\t\\n\033[2J\u009b\u202e"))
        .isEqualTo("a\\nb\\r\\t\\\\n\\u001b[2J\\u009b\\u202e");
  }

  @Test
  void ordinaryNamesAreLeftAlone() {
    assertThat(Printable.of("50% #1: café 👩‍🔬.txt")).isEqualTo("50% #1: café 👩‍🔬.txt");
  }
}
