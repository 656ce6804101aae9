package org.freefactory.benchmarks.report;

import java.util.Locale;
import org.freefactory.benchmarks.rounds.Spread;
import org.freefactory.benchmarks.rows.Unit;

/** Writes numbers for people. */
public final class Figures {
  private Figures() {}

  /** Gives three significant digits, and no fewer than the whole part has. */
  public static String number(double value) {
    int decimals = value >= 100 ? 0 : value >= 10 ? 1 : value >= 0.1 ? 2 : 3;
    return String.format(Locale.ROOT, "%,." + decimals + "f", value);
  }

  static String spread(Spread spread, String symbol) {
    if (spread.least() == spread.most()) {
      return number(spread.median()) + " " + symbol;
    }
    return "%s %s (%s–%s)"
        .formatted(number(spread.median()), symbol, number(spread.least()), number(spread.most()));
  }

  public static String size(long size, Unit unit) {
    if (unit != Unit.BYTES) {
      return String.format(Locale.ROOT, "%,d", size);
    }
    if (size % (1 << 20) != 0) {
      return size >= 1e9 ? plain(size / 1e9) + " GB" : plain(size / 1e6) + " MB";
    }
    return size >= 1 << 30 ? plain(size / 0x1p30) + " GiB" : plain(size / 0x1p20) + " MiB";
  }

  /** As {@link #number}, without zeros at the end of a fraction. */
  static String plain(double value) {
    return number(value).replaceFirst("(\\.\\d*?)0+$", "$1").replaceFirst("\\.$", "");
  }
}
