package org.freefactory.console.search;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.console.Values;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.Condition;
import org.freefactory.keep.wire.Field;
import org.freefactory.keep.wire.Relation;
import org.freefactory.text.Printable;
import picocli.CommandLine.TypeConversionException;

/**
 * Reads conditions as people type them: {@code sample=NA12878}, {@code size>1g}, {@code age<7d}.
 */
public final class Conditions {
  private static final Pattern FORM = Pattern.compile("(?s)([^=<>!]+)(!=|<=|>=|==?|<|>)(.*)");
  private static final Map<String, Relation> RELATIONS =
      Map.of(
          "=", Relation.EQUAL,
          "==", Relation.EQUAL,
          "!=", Relation.UNEQUAL,
          "<", Relation.BELOW,
          "<=", Relation.AT_MOST,
          ">", Relation.ABOVE,
          ">=", Relation.AT_LEAST);

  private static final Set<String> FIELDS =
      Set.of("path", "name", "owner", "group", "size", "modified", "age");

  private Conditions() {}

  /** Whether a condition on this word is about the file itself, and not about an attribute. */
  static boolean isField(String word) {
    return FIELDS.contains(word);
  }

  /** Tells a condition from a path. A path with such signs in it needs a slash before them. */
  public static boolean isCondition(String word) {
    Matcher parts = FORM.matcher(word);
    return parts.matches() && !parts.group(1).contains("/");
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
    if (subject.equals("path") && !value.matches("(?s)[/*?{\\[].*")) {
      throw refuse(word, "a path is absolute, so begin with / or *");
    }
    try {
      return switch (subject) {
        case "path", "name", "owner", "group" ->
            List.of(on(Field.valueOf(subject.toUpperCase(Locale.ROOT)), relation, value));
        case "size" ->
            List.of(
                on(
                    Field.SIZE,
                    relation,
                    value.equals("0") ? 0L : new Values.Bytes().convert(value)));
        case "modified" -> modified(relation, value);
        case "age" -> List.of(age(relation, value));
        default -> List.of(new Condition(Field.ATTRIBUTE, Tags.plain(subject), relation, value));
      };
    } catch (TypeConversionException e) {
      throw refuse(word, String.valueOf(e.getMessage()));
    } catch (DateTimeParseException e) {
      throw refuse(word, "a time is like 2026-03-01 or 2026-03-01T14:30");
    }
  }

  private static Condition age(Relation relation, String value) {
    if (relation == Relation.EQUAL || relation == Relation.UNEQUAL || value.matches("[\\d.]+")) {
      throw new TypeConversionException("an age is like age<7d or age>12h");
    }
    boolean younger = relation == Relation.BELOW || relation == Relation.AT_MOST;
    long then = System.currentTimeMillis() - new Values.Time().convert(value).toMillis();
    return on(Field.MODIFIED, younger ? Relation.ABOVE : Relation.BELOW, then);
  }

  /** A date stands for its whole day, and a time for its minute or second, in the local zone. */
  private static List<Condition> modified(Relation relation, String value) {
    ZoneId zone = ZoneId.systemDefault();
    String text = value.replace(' ', 'T');
    Instant start;
    Instant end;
    if (text.contains("T")) {
      start =
          text.matches(".*T.*[-+Z].*")
              ? OffsetDateTime.parse(text).toInstant()
              : LocalDateTime.parse(text).atZone(zone).toInstant();
      end = start.plusSeconds(text.matches(".*T\\d\\d:\\d\\d:.*") ? 1 : 60);
    } else {
      start = LocalDate.parse(text).atStartOfDay(zone).toInstant();
      end = LocalDate.parse(text).plusDays(1).atStartOfDay(zone).toInstant();
    }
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
