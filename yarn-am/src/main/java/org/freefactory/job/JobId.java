package org.freefactory.job;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.Locale;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;
import org.freefactory.text.Printable;

/** Names one of a user's jobs: the time in UTC and a random tail, so that ids sort by age. */
public record JobId(String text) {
  private static final Pattern FORM = Pattern.compile("\\d{8}-\\d{6}-\\d{3}[0-9a-f]{4}");
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuuMMdd-HHmmss-SSS", Locale.ROOT).withZone(ZoneOffset.UTC);

  public JobId {
    if (!isValid(text)) {
      throw new IllegalArgumentException(
          "'" + Printable.of(text) + "' is not a job's id. 'ff job list' shows them.");
    }
  }

  public static JobId at(Instant time) {
    short tail = (short) ThreadLocalRandom.current().nextInt();
    return new JobId(TIME.format(time) + HexFormat.of().toHexDigits(tail));
  }

  public static boolean isValid(String text) {
    return FORM.matcher(text).matches();
  }

  @Override
  public String toString() {
    return text;
  }
}
