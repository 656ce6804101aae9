package org.freefactory.text;

import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Parses numbers as people and spreadsheets write them: {@code 1200.25}, {@code 1.2e3}, {@code
 * 1,5}, {@code 1,200.25}, {@code 1.200,25} and {@code 1 200,25}. A single point is always the
 * decimal mark.
 */
public final class Numbers {
  /** The bounds keep arithmetic cheap, whatever is typed. */
  private static final Pattern PLAIN =
      Pattern.compile("[-+]?(\\d{1,40}(\\.\\d{0,40})?|\\.\\d{1,40})([eE][-+]?\\d{1,3})?");

  private static final Pattern DECIMAL_COMMA =
      Pattern.compile("[-+]?\\d{1,40},\\d{1,40}([eE][-+]?\\d{1,3})?");
  private static final Pattern AMBIGUOUS = Pattern.compile("[-+]?[1-9]\\d{0,2},\\d{3}");
  private static final Pattern BY_COMMAS =
      Pattern.compile("[-+]?\\d{1,3}(,\\d{3}){1,9}(\\.\\d{1,40})?");
  private static final Pattern BY_POINTS =
      Pattern.compile("[-+]?\\d{1,3}(\\.\\d{3}){1,9}(,\\d{1,40})?");
  private static final Pattern BY_SPACES =
      Pattern.compile("[-+]?\\d{1,3}([\\h'’]\\d{3}){1,9}([.,]\\d{1,40})?");
  private static final Pattern WITH_UNIT =
      Pattern.compile("(.{0,99}?\\d)\\h?([\\p{L}%°][\\p{L}%°/]{0,15})");

  /** A number's text and the unit after it, which is empty if there is none. */
  public record Quantity(String number, String unit) {
    public static Quantity split(String text) {
      Matcher parts = WITH_UNIT.matcher(text.strip());
      return parts.matches()
          ? new Quantity(parts.group(1), parts.group(2))
          : new Quantity(text.strip(), "");
    }
  }

  private Numbers() {}

  /** Returns what a text may mean: nothing, one number, or two for a text such as 1,200. */
  public static List<BigDecimal> readings(String typed) {
    String text = typed.strip().replace('−', '-');
    if (PLAIN.matcher(text).matches()) {
      return List.of(new BigDecimal(text));
    }
    if (DECIMAL_COMMA.matcher(text).matches()) {
      BigDecimal fraction = new BigDecimal(text.replace(',', '.'));
      return AMBIGUOUS.matcher(text).matches()
          ? List.of(new BigDecimal(text.replace(",", "")), fraction)
          : List.of(fraction);
    }
    if (BY_COMMAS.matcher(text).matches()) {
      return List.of(new BigDecimal(text.replace(",", "")));
    }
    if (BY_POINTS.matcher(text).matches()) {
      return List.of(new BigDecimal(text.replace(".", "").replace(',', '.')));
    }
    return BY_SPACES.matcher(text).matches()
        ? List.of(new BigDecimal(text.replaceAll("[\\h'’]", "").replace(',', '.')))
        : List.of();
  }

  /** Returns the number, or nothing if the text has no reading or two. */
  public static Optional<BigDecimal> parse(String text) {
    List<BigDecimal> readings = readings(text);
    return readings.size() == 1 ? Optional.of(readings.get(0)) : Optional.empty();
  }

  /** Returns a whole number. It refuses 1.000, which is seldom meant as 1. */
  public static OptionalInt parseInt(String text) {
    BigDecimal number = parse(text).orElse(null);
    if (number == null
        || number.scale() > 0
        || number.abs().compareTo(BigDecimal.valueOf(Integer.MAX_VALUE)) > 0) {
      return OptionalInt.empty();
    }
    return OptionalInt.of(number.intValue());
  }
}
