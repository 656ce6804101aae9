package org.freefactory.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.Test;

class SettingTest {
  private final Configuration configuration = new Configuration(false);

  @Test
  void defaultHoldsUntilAValueIsSet() {
    Setting<Duration> wait = Setting.duration("wait", "2m", "");
    assertThat(wait.from(configuration)).isEqualTo(Duration.ofMinutes(2));
    configuration.set("wait", " 500ms\n");
    assertThat(wait.from(configuration)).isEqualTo(Duration.ofMillis(500));
    assertThat(Setting.bytes("size", "64m", "").from(configuration)).isEqualTo(64L << 20);
    assertThat(Setting.list("hosts", "", "").from(configuration)).isEmpty();
  }

  @Test
  void malformedValueNamesTheSetting() {
    configuration.set("copies", "0");
    assertThatThrownBy(() -> Setting.number("copies", 2, 1, "").from(configuration))
        .hasMessage("The setting copies must be a whole number of at least 1, not '0'");
    assertThatThrownBy(() -> Setting.duration("copies", "1s", "").from(configuration))
        .hasMessageContaining("must be a time such as 500ms");
  }
}
