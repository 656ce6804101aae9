package org.freefactory.search;

import java.math.BigDecimal;
import java.text.Normalizer;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Dates;
import org.freefactory.text.Durations;
import org.freefactory.text.Numbers;
import org.freefactory.text.Sizes;

/**
 * Compares stored values with the value of one condition. Attributes have no declared type, so each
 * is read as the kind of thing that the condition's value is: an amount, a date or a text.
 */
final class ValueOrder {
  private static final Pattern NUMERIC_START = Pattern.compile("[-+−]?[.,]?\\d");

  /** Such as the name of a run, 2026-03-14_A. */
  private static final Pattern DATED_NAME = Pattern.compile("(\\d{4}-\\d\\d-\\d\\d)[-_.]");

  /** Only amounts with the same unit can be compared. A plain number has the empty one. */
  private record Amount(BigDecimal number, String unit) {}

  private final String value;
  private final List<Amount> amounts;
  private final List<Dates.Span> dates;

  ValueOrder(String value) {
    this.value = composed(value);
    amounts = amounts(value);
    dates = Dates.readings(value);
  }

  /**
   * Checks that the value can stand beside a sign of order.
   *
   * @throws IllegalArgumentException with the reason, if it cannot
   */
  void checkUnambiguous() {
    if (value.isEmpty()) {
      throw new IllegalArgumentException("a value has to follow the sign");
    }
    if (dates.size() > 1) {
      throw new IllegalArgumentException(
          "the date may be %s or %s; write one of these"
              .formatted(dates.get(0).start().toLocalDate(), dates.get(1).start().toLocalDate()));
    }
    if (Numbers.readings(Numbers.Quantity.split(value).number()).size() > 1) {
      throw new IllegalArgumentException(
          "the comma may be a decimal mark or set off thousands; write the number without it");
    }
    if (isText() && NUMERIC_START.matcher(value).lookingAt()) {
      throw new IllegalArgumentException(
          "the value is neither a number such as 1.5 or 5M, nor a date such as 2026-03-14");
    }
  }

  boolean isText() {
    return amounts.isEmpty() && dates.isEmpty();
  }

  /** Whether the value is such as 2026-03-01 or 1,5. Bare digits may as well be an id. */
  boolean isDateOrCommaNumber() {
    return amounts.isEmpty() ? !dates.isEmpty() : value.contains(",");
  }

  static boolean isNumberOrDate(String stored) {
    return !Numbers.readings(stored).isEmpty() || !Dates.readings(stored).isEmpty();
  }

  /**
   * Returns, for each way to read a stored value, whether it is below, at or above the condition's,
   * as the sign of a number. The list is empty if the two cannot be compared.
   */
  List<Integer> orders(String stored) {
    if (isText()) {
      return List.of(TreePath.NAME_ORDER.compare(composed(stored), value));
    }
    List<Integer> orders = new ArrayList<>();
    for (Amount own : amounts.isEmpty() ? List.<Amount>of() : amounts(stored)) {
      amounts.stream()
          .filter(amount -> amount.unit().equals(own.unit()))
          .forEach(amount -> orders.add(own.number().compareTo(amount.number())));
    }
    // 20000315 is a date only where it cannot be compared as a number.
    if (orders.isEmpty() && !dates.isEmpty()) {
      Matcher name = DATED_NAME.matcher(stored);
      for (Dates.Span own : Dates.readings(name.lookingAt() ? name.group(1) : stored)) {
        dates.forEach(date -> orders.addAll(orders(own, date)));
      }
    }
    return orders;
  }

  /** A time without a zone is taken to be in that of the other. */
  private static List<Integer> orders(Dates.Span own, Dates.Span other) {
    ZoneOffset zone = own.offset() != null ? own.offset() : other.offset();
    zone = zone == null ? ZoneOffset.UTC : zone;
    List<Integer> orders = new ArrayList<>();
    if (own.startIn(zone).isBefore(other.startIn(zone))) {
      orders.add(-1);
    }
    if (own.startIn(zone).isBefore(other.endIn(zone))
        && own.endIn(zone).isAfter(other.startIn(zone))) {
      orders.add(0);
    }
    if (own.endIn(zone).isAfter(other.endIn(zone))) {
      orders.add(1);
    }
    return orders;
  }

  private static List<Amount> amounts(String text) {
    Numbers.Quantity quantity = Numbers.Quantity.split(text);
    String unit = quantity.unit();
    List<Amount> amounts = new ArrayList<>();
    if (Numbers.readings(text).isEmpty()) {
      Durations.parse(text)
          .ifPresent(time -> amounts.add(new Amount(BigDecimal.valueOf(time.toMillis()), "ms")));
    }
    // A small m or g is more often a minute or a gram than a prefix.
    int thousands = unit.length() == 1 ? 1 + "KMGT".indexOf(unit.equals("k") ? "K" : unit) : 0;
    if (thousands > 0) {
      Numbers.readings(quantity.number())
          .forEach(number -> amounts.add(new Amount(number.scaleByPowerOfTen(3 * thousands), "")));
    } else if (unit.endsWith("B") && Sizes.parse(text).isPresent()) {
      amounts.add(new Amount(BigDecimal.valueOf(Sizes.parse(text).orElseThrow()), ""));
    } else if (amounts.isEmpty()) {
      Numbers.readings(quantity.number()).forEach(number -> amounts.add(new Amount(number, unit)));
    }
    return amounts;
  }

  private static String composed(String text) {
    return Normalizer.normalize(text, Normalizer.Form.NFC);
  }
}
