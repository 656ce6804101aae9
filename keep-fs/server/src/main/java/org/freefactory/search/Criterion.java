package org.freefactory.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Condition;
import org.freefactory.manifest.TreePath;
import org.freefactory.rights.Sight;
import org.freefactory.text.ShellGlob;
import org.freefactory.tree.File;
import org.jspecify.annotations.Nullable;

/**
 * One condition, ready to be tried on many files.
 *
 * <p>Equality is of texts, so that the sample 007 is not the sample 7, and takes wildcards. Order
 * is of numbers if the condition has one, and else of texts, which suits ISO dates.
 */
final class Criterion {
  private static final int LONGEST_VALUE = 1024;
  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(\\d{1,40}\\.?\\d{0,40}|\\.\\d{1,40})([eE][-+]?\\d{1,4})?");

  private static final Pattern ISO_DATE = Pattern.compile("(?s)\\d{4}-\\d\\d(-\\d\\d.*)?");

  /** Thousands, as spreadsheets set them apart. One comma or point alone could mean either. */
  private static final Pattern BY_COMMAS =
      Pattern.compile("-?\\d{1,3}((,\\d{3}){1,9}\\.\\d+|(,\\d{3}){2,9})");

  private static final Pattern BY_POINTS =
      Pattern.compile("-?\\d{1,3}((\\.\\d{3}){1,9},\\d+|(\\.\\d{3}){2,9})");
  private static final Pattern BY_SPACES =
      Pattern.compile("-?\\d{1,3}([\\h'’]\\d{3}){1,9}([.,]\\d+)?");

  private final Condition condition;
  private final String attribute;
  private final boolean isDate;
  private final @Nullable BigDecimal number;
  private final ShellGlob glob;

  Criterion(Condition condition) {
    if (condition.getValue().length() > LONGEST_VALUE) {
      throw new IllegalArgumentException(
          "A condition's value may have " + LONGEST_VALUE + " characters at most");
    }
    this.condition = condition;
    attribute = Sight.USER_ATTRIBUTES + condition.getAttribute();
    number = number(condition.getValue());
    isDate = ISO_DATE.matcher(condition.getValue()).matches();
    glob = glob(condition);
  }

  private static @Nullable BigDecimal number(String text) {
    String plain = NUMBER.matcher(text).matches() ? text : ungrouped(text);
    return NUMBER.matcher(plain).matches() ? new BigDecimal(plain) : null;
  }

  private static String ungrouped(String text) {
    if (BY_COMMAS.matcher(text).matches()) {
      return text.replace(",", "");
    }
    if (BY_POINTS.matcher(text).matches()) {
      return text.replace(".", "").replace(',', '.');
    }
    return BY_SPACES.matcher(text).matches()
        ? text.replaceAll("[\\h'’]", "").replace(',', '.')
        : text;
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

  boolean holds(TreePath path, File file, Map<String, ByteBuffer> tags) {
    String actual = actual(path, file, tags);
    if (actual == null) {
      return false;
    }
    return switch (condition.getRelation()) {
      case EQUAL -> fits(actual);
      case UNEQUAL -> !fits(actual);
      case BELOW -> compares(actual, order -> order < 0);
      case AT_MOST -> compares(actual, order -> order <= 0);
      case ABOVE -> compares(actual, order -> order > 0);
      case AT_LEAST -> compares(actual, order -> order >= 0);
    };
  }

  private @Nullable String actual(TreePath path, File file, Map<String, ByteBuffer> tags) {
    return switch (condition.getField()) {
      case PATH -> KeepPaths.absolute(path);
      case NAME -> path.name();
      case OWNER -> file.attributes().owner();
      case GROUP -> file.attributes().group();
      case SIZE -> Long.toString(file.content().size());
      case MODIFIED -> Long.toString(file.attributes().modified());
      case ATTRIBUTE -> {
        ByteBuffer value = tags.containsKey(attribute) ? tags.get(attribute) : inAnyCase(tags);
        yield value == null ? null : UTF_8.decode(value.duplicate()).toString();
      }
    };
  }

  private @Nullable ByteBuffer inAnyCase(Map<String, ByteBuffer> tags) {
    return tags.keySet().stream()
        .filter(attribute::equalsIgnoreCase)
        .sorted()
        .findFirst()
        .map(tags::get)
        .orElse(null);
  }

  private boolean fits(String actual) {
    return actual.equals(condition.getValue()) || glob.matches(actual);
  }

  private boolean compares(String actual, IntPredicate wanted) {
    if (number == null) {
      boolean comparable = !isDate || ISO_DATE.matcher(actual).matches();
      return comparable && wanted.test(TreePath.NAME_ORDER.compare(actual, condition.getValue()));
    }
    BigDecimal own = number(actual);
    return own != null && wanted.test(own.compareTo(number));
  }
}
