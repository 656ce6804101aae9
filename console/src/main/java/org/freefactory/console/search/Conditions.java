package org.freefactory.console.search;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.console.Values;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.Condition;
import org.freefactory.keep.wire.Field;
import org.freefactory.keep.wire.Relation;
import org.freefactory.text.Dates;
import org.freefactory.text.Durations;
import org.freefactory.text.Printable;
import org.freefactory.text.Sizes;
import picocli.CommandLine.TypeConversionException;

/**
 * Reads conditions as people type them: {@code sample=NA12878}, {@code size>1g}, {@code age<7d}.
 */
public final class Conditions {
  private static final Pattern FORM = Pattern.compile("(?s)([^=<>!]+)(!=|<=|>=|==?|<|>)(.*)");

  /** A slash makes a word a path, unless it is part of a unit, as in "conc (ng/ul)". */
  private static final Pattern UNIT = Pattern.compile("\\([^()]*\\)|\\[[^\\[\\]]*]");

  /** What is left of a sign such as =>, <> or =~ when the known part is taken off. */
  private static final Pattern REST_OF_SIGN = Pattern.compile("[=<>~!]+");

  /** A second condition in the value of the first. */
  private static final Pattern JOINED =
      Pattern.compile("(?i)(?:\\s(?:and|or)\\s|&&|\\|\\|)\\s*+[\\w.]++\\s*+(?:!=|[=<>])");

  private static final Map<String, Relation> RELATIONS =
      Map.of(
          "=", Relation.EQUAL,
          "==", Relation.EQUAL,
          "!=", Relation.UNEQUAL,
          "<", Relation.BELOW,
          "<=", Relation.AT_MOST,
          ">", Relation.ABOVE,
          ">=", Relation.AT_LEAST);

  static final List<String> FIELDS =
      List.of("path", "name", "owner", "group", "size", "modified", "age");

  private Conditions() {}

  /** Whether a condition on this word is about the file itself, and not about an attribute. */
  static boolean isField(String word) {
    return FIELDS.contains(word);
  }

  /** Tells a condition from a path. A path with such signs in it needs a slash before them. */
  public static boolean isCondition(String word) {
    Matcher parts = FORM.matcher(word);
    return parts.matches() && isSearchable(parts.group(1));
  }

  /** Whether a condition can name an attribute that is called so. */
  static boolean isSearchable(String name) {
    return name.matches("[^=<>!]+") && !UNIT.matcher(name).replaceAll("").contains("/");
  }

  /**
   * Returns what a word asks for, all of which must hold.
   *
   * @throws IllegalArgumentException if it is malformed
   */
  public static List<Condition> parse(String word) {
    Matcher parts = FORM.matcher(word);
    if (!parts.matches()) {
      throw refuse(word, "a condition is like sample=NA12878 or cycle>=10");
    }
    String subject = parts.group(1).strip();
    Relation relation = Objects.requireNonNull(RELATIONS.get(parts.group(2)));
    String value = parts.group(3).strip();
    Matcher rest = REST_OF_SIGN.matcher(parts.group(3));
    if (rest.lookingAt()) {
      throw refuse(
          word,
          "the signs are = != < <= > and >=, not %s%s. To search for a value that begins with %s, put \\ before it"
              .formatted(parts.group(2), rest.group(), value.charAt(0)));
    }
    if (JOINED.matcher(value).find()) {
      throw refuse(
          word,
          "give each condition as a word of its own, and all must hold. For either of two values write x={A,B}. To search for this very text, put \\ before its second sign");
    }
    if (subject.equals("name") && value.contains("/")) {
      throw refuse(word, "a name has no slash, so search by path");
    }
    if (subject.equals("path") && !value.matches("(?s)[/*?{\\[].*")) {
      throw refuse(word, "a path is absolute, so begin with / or *");
    }
    try {
      List<Condition> conditions =
          switch (subject) {
            case "path", "name", "owner", "group" ->
                List.of(on(Field.valueOf(subject.toUpperCase(Locale.ROOT)), relation, value));
            case "size" ->
                List.of(
                    on(
                        Field.SIZE,
                        relation,
                        Sizes.parse(value)
                            .orElseThrow(
                                () -> Values.refuse(value, "a size such as 512k or 64m"))));
            case "modified" -> modified(relation, value);
            case "age" -> List.of(age(relation, value));
            default ->
                List.of(new Condition(Field.ATTRIBUTE, Tags.plain(subject), relation, value));
          };
      conditions.forEach(condition -> condition.setAttribute(Tags.plain(subject)));
      return conditions;
    } catch (TypeConversionException e) {
      throw refuse(word, e.getMessage() + ". An attribute of that name is user." + subject);
    }
  }

  /** Returns a relation as it is typed. */
  static String sign(Relation relation) {
    return switch (relation) {
      case EQUAL -> "=";
      case UNEQUAL -> "!=";
      case BELOW -> "<";
      case AT_MOST -> "<=";
      case ABOVE -> ">";
      case AT_LEAST -> ">=";
    };
  }

  private static Condition age(Relation relation, String value) {
    Duration age = Durations.parse(value).orElse(null);
    if (relation == Relation.EQUAL || relation == Relation.UNEQUAL || age == null) {
      throw new TypeConversionException("an age is like age<7d or age>12h");
    }
    boolean younger = relation == Relation.BELOW || relation == Relation.AT_MOST;
    long then = System.currentTimeMillis() - age.toMillis();
    return on(Field.MODIFIED, younger ? Relation.ABOVE : Relation.BELOW, then);
  }

  /** A date stands for its whole day, and a time for its minute or second, in the local zone. */
  private static List<Condition> modified(Relation relation, String value) {
    List<Dates.Span> readings = Dates.readings(value);
    if (readings.size() != 1) {
      throw new TypeConversionException(
          (readings.isEmpty() ? "" : "the day or the month may come first; ")
              + "a time is like 2026-03-01 or 2026-03-01T14:30");
    }
    Instant start = readings.get(0).startIn(ZoneId.systemDefault());
    Instant end = readings.get(0).endIn(ZoneId.systemDefault());
    Condition from = on(Field.MODIFIED, Relation.AT_LEAST, start.toEpochMilli());
    Condition until = on(Field.MODIFIED, Relation.BELOW, end.toEpochMilli());
    return switch (relation) {
      case EQUAL -> List.of(from, until);
      case AT_LEAST -> List.of(from);
      case AT_MOST -> List.of(until);
      case BELOW -> List.of(on(Field.MODIFIED, Relation.BELOW, start.toEpochMilli()));
      case ABOVE -> List.of(on(Field.MODIFIED, Relation.AT_LEAST, end.toEpochMilli()));
      case UNEQUAL -> throw new TypeConversionException("a time takes =, <, <=, > or >=");
    };
  }

  private static Condition on(Field field, Relation relation, Object value) {
    return new Condition(field, "", relation, value.toString());
  }

  private static IllegalArgumentException refuse(String word, String why) {
    return new IllegalArgumentException("Cannot read '" + Printable.of(word) + "': " + why);
  }
}
