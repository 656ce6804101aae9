package org.freefactory.text;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.time.Duration;
import java.time.ZoneOffset;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.keep.Retention;
import org.freefactory.settings.Setting;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TypedValuesTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          007        | 7
          −1.5e3     | -1500
          1,5        | 1.5
          0,125      | 0.125
          1,2E+03    | 1200
          1.200      | 1.2
          1,200      | 1200 1.2
          1,200.25   | 1200.25
          1.200,25   | 1200.25
          1 200,25   | 1200.25
          1'200.25   | 1200.25
          12,000,000 | 12000000
          12.000.000 | 12000000
          1.2.3      | ""
          1,2,3      | ""
          1e99999    | ""
          NaN        | ""
          """)
  void numberHasTheseReadings(String text, String expected) {
    assertThat(
            Numbers.readings(text).stream()
                .map(number -> number.stripTrailingZeros().toPlainString())
                .collect(joining(" ")))
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"1572864", "1,572,864", "1536k", "1.5M", "1,5 MB", " 1.5 MiB", "1.5Mi"})
  void sizeIsTheSameForEveryReader(String text) {
    assertThat(Sizes.parse(text)).hasValue(1_572_864);
    assertThat(Setting.bytes("size", text, "").from(new Configuration(false))).isEqualTo(1_572_864);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "k", "-1k", "1.5", "1.000", "1,500M", "8x", "8e", "1e999", "1 2k"})
  void doubtfulSizeIsRefused(String text) {
    assertThat(Sizes.parse(text)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"5400s", "90min", "1.5H", "1,5 hours", "1h 30min", "1h30m0s", "01:30:00"})
  void durationIsTheSameForEveryReader(String text) {
    Duration expected = Duration.ofMinutes(90);
    assertThat(Durations.parse(text)).contains(expected);
    assertThat(Setting.duration("wait", text, "").from(new Configuration(false)))
        .isEqualTo(expected);
    assertThat(Retention.parse(text)).isEqualTo(new Retention(0, expected.toMillis()));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "7", "-1s", "1:30", "1h30", "30m1h", "1y", "6 months", "1e99d"})
  void doubtfulDurationIsRefused(String text) {
    assertThat(Durations.parse(text)).isEmpty();
  }

  @Test
  void retentionDoesNotTakeWhatMayBeMonthsAsMinutes() {
    assertThat(Retention.parse("30D")).isEqualTo(new Retention(0, 2_592_000_000L));
    assertThat(Retention.parse("All")).isEqualTo(Retention.ALL);
    assertThatIllegalArgumentException().isThrownBy(() -> Retention.parse("6M"));
    assertThatIllegalArgumentException().isThrownBy(() -> Retention.parse("1.000"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          2026-03-04                | 2026-03-04T00:00:00Z+PT24H
          2026/3/4                  | 2026-03-04T00:00:00Z+PT24H
          20260304                  | 2026-03-04T00:00:00Z+PT24H
          4.3.2026                  | 2026-03-04T00:00:00Z+PT24H
          04-Mar-26                 | 2026-03-04T00:00:00Z+PT24H
          March 4, 2026             | 2026-03-04T00:00:00Z+PT24H
          3/14/26                   | 2026-03-14T00:00:00Z+PT24H
          14/03/2026                | 2026-03-14T00:00:00Z+PT24H
          3/3/2026                  | 2026-03-03T00:00:00Z+PT24H
          3/4/2026                  | 2026-04-03T00:00:00Z+PT24H 2026-03-04T00:00:00Z+PT24H
          2026-02                   | 2026-02-01T00:00:00Z+PT672H
          2026-03-04 14:30          | 2026-03-04T14:30:00Z+PT1M
          3/14/2026 12:30:05 AM     | 2026-03-14T00:30:05Z+PT1S
          2026-03-04T14:30:05+02:00 | 2026-03-04T12:30:05Z+PT1S
          2026-03-04T14:30:05.25Z   | 2026-03-04T14:30:05.250Z+PT0.001S
          2026-02-30                | ''
          2026-03-04T25:00          | ''
          4 Foo 2026                | ''
          1.2.3                     | ''
          """)
  void dateHasTheseReadings(String text, String expected) {
    assertThat(
            Dates.readings(text).stream()
                .map(
                    span ->
                        span.startIn(ZoneOffset.UTC)
                            + "+"
                            + Duration.between(span.start(), span.end()))
                .collect(joining(" ")))
        .isEqualTo(expected);
  }
}
