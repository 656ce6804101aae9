package org.freefactory.text;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Parses lengths of time, in any case: {@code 500ms}, {@code 1.5h}, {@code 30 days}, {@code 1h30m}
 * and {@code 01:30:00}. Months and years have no fixed length, and are not units.
 */
public final class Durations {
  private static final int LONGEST_TEXT = 100;
  private static final Pattern CLOCK = Pattern.compile("(\\d+):([0-5]\\d):([0-5]\\d)");
  private static final Pattern AFTER_UNIT = Pattern.compile("(?<=[a-z])(?<!\\de)\\h*(?=\\d)");

  private Durations() {}

  /** Returns the duration to the millisecond, or nothing if the text is none or lacks its unit. */
  public static Optional<Duration> parse(String typed) {
    if (typed.length() > LONGEST_TEXT) {
      return Optional.empty();
    }
    Matcher clock = CLOCK.matcher(typed.strip());
    String text =
        clock.matches() ? clock.replaceFirst("$1h$2m$3s") : typed.toLowerCase(Locale.ROOT);
    BigDecimal millis = BigDecimal.ZERO;
    long previous = Long.MAX_VALUE;
    for (String part : AFTER_UNIT.split(text, -1)) {
      Numbers.Quantity quantity = Numbers.Quantity.split(part);
      BigDecimal number = Numbers.parse(quantity.number()).orElse(null);
      long unit = millisOf(quantity.unit());
      if (number == null || number.signum() < 0 || unit == 0 || unit >= previous) {
        return Optional.empty();
      }
      millis = millis.add(number.multiply(BigDecimal.valueOf(unit)));
      previous = unit;
    }
    millis = millis.setScale(0, RoundingMode.HALF_UP);
    // The spare bit lets a caller add the present time.
    return millis.toBigInteger().bitLength() < Long.SIZE - 1
        ? Optional.of(Duration.ofMillis(millis.longValue()))
        : Optional.empty();
  }

  private static long millisOf(String unit) {
    return switch (unit) {
      case "ms", "msec", "millisecond", "milliseconds" -> 1;
      case "s", "sec", "secs", "second", "seconds" -> 1000;
      case "m", "min", "mins", "minute", "minutes" -> 60_000;
      case "h", "hr", "hrs", "hour", "hours" -> 3_600_000;
      case "d", "day", "days" -> 86_400_000;
      case "w", "week", "weeks" -> 604_800_000;
      default -> 0;
    };
  }
}
