package org.freefactory.console.data;

import java.io.IOException;
import java.time.Duration;
import org.apache.commons.lang3.time.DurationFormatUtils;
import org.freefactory.keep.Keep;

/** How long things last, as messages give it. */
public final class Lifetimes {
  private Lifetimes() {}

  public static String ofUnnamedKey(Keep keep) throws IOException {
    return "A key with no name lasts only for the grace period, "
        + words(keep.grace())
        + ". To keep it: ff name set NAME KEY";
  }

  static String words(Duration time) {
    return time.toMillis() % 1000 == 0
        ? DurationFormatUtils.formatDurationWords(time.toMillis(), true, true)
        : time.toMillis() + " ms";
  }
}
