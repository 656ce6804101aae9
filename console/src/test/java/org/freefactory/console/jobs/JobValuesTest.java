package org.freefactory.console.jobs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.freefactory.console.Values;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JobValuesTest {
  @ParameterizedTest
  @ValueSource(strings = {"1536m", "1.5G", "1.5gb", "1.5 GiB", "1.5Gi", "1572864k"})
  void memoryIsWrittenAsAnyOtherSize(String text) {
    assertThat(new Values.Bytes().convert(text)).isEqualTo(1_610_612_736L);
    assertThat(new JobValues.Megabytes().convert(text)).isEqualTo(1536);
  }

  @ParameterizedTest
  @ValueSource(strings = {"1536", "1536.0"})
  void bareNumberIsMegabytesOnlyForMemory(String text) {
    assertThat(new Values.Bytes().convert(text)).isEqualTo(1536L);
    assertThat(new JobValues.Megabytes().convert(text)).isEqualTo(1536);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "0", "255", "512b", "512k", "-1g", "1.g", "3p", "lots"})
  void impossibleMemoryIsRefused(String text) {
    assertThatThrownBy(() -> new JobValues.Megabytes().convert(text))
        .hasMessage("'" + text + "' is not a size of at least 256m, such as 512m or 4g");
  }
}
