package org.freefactory.text;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Parses sizes: {@code 4096}, {@code 200G}, {@code 64 MB}, {@code 1.5GiB}. As in Hadoop, case does
 * not matter, and each unit is 1024 of the one before.
 */
public final class Sizes {
  private static final String PREFIXES = "kmgtpe";
  private static final Pattern UNIT = Pattern.compile("(?:([kmgtpe])i?)?(?:b|bytes?)?");

  private Sizes() {}

  /** Returns the bytes, or nothing if the text is no size. A bare number is bytes. */
  public static OptionalLong parse(String text) {
    return parse(text, 1);
  }

  /** Like {@link #parse(String)}, where a bare number counts units of so many bytes. */
  public static OptionalLong parse(String text, long bareUnit) {
    Numbers.Quantity quantity = Numbers.Quantity.split(text);
    Matcher unit = UNIT.matcher(quantity.unit().toLowerCase(Locale.ROOT));
    BigDecimal number = Numbers.parse(quantity.number()).orElse(null);
    if (number == null || number.signum() < 0 || !unit.matches()) {
      return OptionalLong.empty();
    }
    int power = unit.group(1) == null ? 0 : 1 + PREFIXES.indexOf(unit.group(1));
    long factor = quantity.unit().isEmpty() ? bareUnit : 1L << (10 * power);
    // Bytes have no fractions, so whoever writes 1.5 forgot a unit, and 1.000 means a thousand.
    if (factor == 1 && (number.scale() == 3 || number.stripTrailingZeros().scale() > 0)) {
      return OptionalLong.empty();
    }
    BigDecimal bytes =
        number.multiply(BigDecimal.valueOf(factor)).setScale(0, RoundingMode.HALF_UP);
    return bytes.toBigInteger().bitLength() < Long.SIZE
        ? OptionalLong.of(bytes.longValue())
        : OptionalLong.empty();
  }
}
