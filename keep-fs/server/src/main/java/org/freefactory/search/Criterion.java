package org.freefactory.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.Condition;
import org.freefactory.keep.wire.Field;
import org.freefactory.keep.wire.Relation;
import org.freefactory.manifest.TreePath;
import org.freefactory.rights.Sight;
import org.freefactory.text.Printable;
import org.freefactory.text.ShellGlob;
import org.freefactory.tree.File;
import org.jspecify.annotations.Nullable;

/**
 * One condition, ready to be tried on many files.
 *
 * <p>Equality is of texts, so that the sample 007 is not the sample 7, and takes wildcards. Order
 * is that of {@link ValueOrder}.
 */
final class Criterion {
  private static final int LONGEST_VALUE = 1024;

  /** A spreadsheet's 1,200,000 or 1.2E+06. Bare digits, or 1E5, may as well be an id. */
  private static final Pattern FORMATTED_NUMBER = Pattern.compile("\\d(,|[eE][-+])\\d");

  /** Whether a file meets a condition. */
  enum Result {
    MET,
    NOT_MET,
    /** Its value cannot be compared, or has two readings that give different answers. */
    UNDECIDED
  }

  private final Condition condition;
  private final String attribute;
  private final ValueOrder order;
  private final ShellGlob glob;

  /** Whether other spellings of the value are equal to it, as 2026/3/1 is to 2026-03-01. */
  private final boolean equalByValue;

  Criterion(Condition condition) {
    if (condition.getValue().length() > LONGEST_VALUE) {
      throw new IllegalArgumentException(
          "A condition's value may have " + LONGEST_VALUE + " characters at most");
    }
    this.condition = condition;
    attribute = Sight.USER_ATTRIBUTES + condition.getAttribute();
    order = new ValueOrder(condition.getValue());
    glob = glob(condition);
    equalByValue = isOnAttribute() && order.isDateOrCommaNumber();
    if (condition.getRelation() != Relation.EQUAL && condition.getRelation() != Relation.UNEQUAL) {
      try {
        order.checkUnambiguous();
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(
            "Cannot compare %s with '%s': %s"
                .formatted(subject(), Printable.of(condition.getValue()), e.getMessage()),
            e);
      }
    }
  }

  private static ShellGlob glob(Condition condition) {
    return ShellGlob.compileLeniently(
        condition.getValue(),
        switch (condition.getField()) {
          case PATH -> ShellGlob.Subject.ABSOLUTE_PATH;
          case NAME -> ShellGlob.Subject.PATH;
          default -> ShellGlob.Subject.TEXT;
        });
  }

  boolean isOnAttribute() {
    return condition.getField() == Field.ATTRIBUTE;
  }

  /** The attribute's name, as the condition spells it. */
  String attribute() {
    return condition.getAttribute();
  }

  private String subject() {
    return isOnAttribute()
        ? Printable.of(attribute())
        : condition.getField().name().toLowerCase(Locale.ROOT);
  }

  /** Tries the condition on what {@link #actual} returned. */
  Result test(@Nullable String actual) {
    if (actual == null) {
      return Result.NOT_MET;
    }
    return switch (condition.getRelation()) {
      case EQUAL -> equality(actual, true);
      case UNEQUAL -> equality(actual, false);
      case BELOW -> compare(actual, sign -> sign < 0);
      case AT_MOST -> compare(actual, sign -> sign <= 0);
      case ABOVE -> compare(actual, sign -> sign > 0);
      case AT_LEAST -> compare(actual, sign -> sign >= 0);
    };
  }

  /** Says why a file's result was undecided. */
  String explain(TreePath path, String actual) {
    return "%s has %s=%s, which %s '%s'"
        .formatted(
            Printable.of(KeepPaths.absolute(path)),
            subject(),
            Printable.of(actual),
            order.isText() || order.orders(actual).isEmpty()
                ? "cannot be compared with"
                : order.orders(actual).contains(0)
                    ? "may or may not be read as"
                    : "may be read as above or below",
            Printable.of(condition.getValue()));
  }

  /** Returns the file's value, or null if it lacks the attribute. */
  @Nullable String actual(TreePath path, File file, Map<String, ByteBuffer> tags) {
    return switch (condition.getField()) {
      case PATH -> KeepPaths.absolute(path);
      case NAME -> path.name();
      case OWNER -> file.attributes().owner();
      case GROUP -> file.attributes().group();
      case SIZE -> Long.toString(file.content().size());
      case MODIFIED -> Long.toString(file.attributes().modified());
      case ATTRIBUTE -> attributeIn(tags);
    };
  }

  /**
   * Whether this condition on a field may have been meant for an attribute of the same name. A
   * pattern such as {@code name=*.fq} was not, unless the attribute fits it.
   */
  boolean shadowsOneOf(Map<String, ByteBuffer> tags) {
    String value = isOnAttribute() || tags.isEmpty() ? null : attributeIn(tags);
    return value != null
        && (condition.getRelation() != Relation.EQUAL
            || condition.getField() == Field.SIZE
            || test(value) == Result.MET);
  }

  private @Nullable String attributeIn(Map<String, ByteBuffer> tags) {
    ByteBuffer value = tags.containsKey(attribute) ? tags.get(attribute) : inAnyCase(tags);
    return value == null ? null : UTF_8.decode(value.duplicate()).toString();
  }

  private @Nullable ByteBuffer inAnyCase(Map<String, ByteBuffer> tags) {
    return tags.keySet().stream()
        .filter(name -> Tags.isSameName(name, attribute))
        .sorted()
        .findFirst()
        .map(tags::get)
        .orElse(null);
  }

  private Result equality(String actual, boolean wanted) {
    // A sheet with semicolons stores its 1,250 as 1.250.
    boolean equal =
        actual.equals(condition.getValue())
            || glob.matches(actual)
            || (equalByValue && actual.equals(condition.getValue().replace(',', '.')));
    if (!equal && isOnAttribute() && (equalByValue || FORMATTED_NUMBER.matcher(actual).find())) {
      List<Integer> orders = order.orders(actual);
      equal = orders.contains(0);
      if (equal && orders.stream().anyMatch(sign -> sign != 0)) {
        return Result.UNDECIDED;
      }
    }
    return equal == wanted ? Result.MET : Result.NOT_MET;
  }

  private Result compare(String actual, IntPredicate wanted) {
    if (isOnAttribute() && order.isText() && ValueOrder.isNumberOrDate(actual)) {
      return Result.UNDECIDED;
    }
    List<Boolean> answers = order.orders(actual).stream().map(wanted::test).distinct().toList();
    if (answers.size() != 1) {
      return Result.UNDECIDED;
    }
    return answers.get(0) ? Result.MET : Result.NOT_MET;
  }
}
