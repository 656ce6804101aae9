package org.freefactory.text;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Parses dates, with or without a time: {@code 2026-03-14}, {@code 2026/3/14}, {@code 20260314},
 * {@code 14.03.2026}, {@code 3/14/2026}, {@code 14-Mar-26} and {@code March 14, 2026 2:30 PM}. A
 * month, as {@code 2026-03}, and a year are dates too.
 */
public final class Dates {
  private static final int LONGEST_TEXT = 64;
  private static final Pattern WITH_TIME =
      Pattern.compile(
          "(?<date>.*?\\d)(?:T|,?\\h+)(?<hour>\\d\\d?):(?<minute>\\d\\d)"
              + "(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d{1,9}))?)?\\h?(?<half>[AP]M)?"
              + "\\h?(?<zone>Z|UTC|GMT|[-+]\\d\\d(?::?\\d\\d)?)?");
  private static final Pattern YEAR = Pattern.compile("(?:19|20)\\d\\d");

  private static final String DAY = "(?<day>\\d\\d?)";
  private static final String MONTH = "(?<month>\\d\\d?)";
  private static final String NAME = "(?<month>[A-Z]{3,9})\\.?";
  private static final String FULL_YEAR = "(?<year>\\d{4})";
  private static final String ANY_YEAR = "(?<year>\\d{4}|\\d\\d)";

  /** Only slashes and hyphens are also written with the month first. */
  private static final List<Pattern> DAYS =
      List.of(
          Pattern.compile(FULL_YEAR + "[-/.]" + MONTH + "[-/.]" + DAY),
          Pattern.compile("(?<year>(?:19|20)\\d\\d)(?<month>\\d\\d)(?<day>\\d\\d)"),
          Pattern.compile(DAY + "[-/.] ?" + MONTH + "[-/.] ?" + FULL_YEAR),
          Pattern.compile(MONTH + "[-/]" + DAY + "[-/]" + FULL_YEAR),
          Pattern.compile(DAY + "/" + MONTH + "/(?<year>\\d\\d)"),
          Pattern.compile(MONTH + "/" + DAY + "/(?<year>\\d\\d)"),
          Pattern.compile("(?<day>\\d\\d)\\.(?<month>\\d\\d)\\.(?<year>\\d\\d)"),
          Pattern.compile(DAY + "\\.?[- /]?" + NAME + ",?[- /]?" + ANY_YEAR),
          Pattern.compile(NAME + " " + DAY + ",? " + FULL_YEAR));

  private static final List<Pattern> MONTHS =
      List.of(
          Pattern.compile(FULL_YEAR + "[-/]" + MONTH), Pattern.compile(NAME + "[- ]" + FULL_YEAR));

  /**
   * All the time that a text stands for: a date is its whole day, and 14:30 a whole minute.
   *
   * @param end the first moment after it
   * @param offset null if the text names no zone
   */
  public record Span(LocalDateTime start, LocalDateTime end, @Nullable ZoneOffset offset) {
    public Instant startIn(ZoneId otherwise) {
      return start.atZone(offset == null ? otherwise : offset).toInstant();
    }

    public Instant endIn(ZoneId otherwise) {
      return end.atZone(offset == null ? otherwise : offset).toInstant();
    }
  }

  private Dates() {}

  /** Returns what a text may mean: nothing, one span, or two for a text such as 3/4/2026. */
  public static List<Span> readings(String typed) {
    if (typed.length() > LONGEST_TEXT) {
      return List.of();
    }
    String text = typed.strip().toUpperCase(Locale.ROOT);
    if (YEAR.matcher(text).matches()) {
      return List.of(span(startOf(Integer.parseInt(text), 1), ChronoUnit.YEARS, null));
    }
    try {
      for (Pattern form : MONTHS) {
        Matcher month = form.matcher(text);
        if (month.matches()) {
          return List.of(span(startOf(year(month), month(month)), ChronoUnit.MONTHS, null));
        }
      }
      Matcher time = WITH_TIME.matcher(text);
      boolean timed = time.matches();
      return days(timed ? time.group("date") : text).stream()
          .map(day -> timed ? at(day, time) : span(day.atStartOfDay(), ChronoUnit.DAYS, null))
          .distinct()
          .toList();
    } catch (DateTimeException e) {
      return List.of();
    }
  }

  private static List<LocalDate> days(String text) {
    List<LocalDate> days = new ArrayList<>();
    for (Pattern form : DAYS) {
      Matcher date = form.matcher(text);
      try {
        if (date.matches()) {
          days.add(LocalDate.of(year(date), month(date), Integer.parseInt(date.group("day"))));
        }
      } catch (DateTimeException e) {
        // Read in this order it is no day of the calendar, which often settles the order.
      }
    }
    return days;
  }

  /** Two digits are read as spreadsheets do, from 1950 to 2049. */
  private static int year(Matcher date) {
    int year = Integer.parseInt(date.group("year"));
    return date.group("year").length() == 4 ? year : year + (year < 50 ? 2000 : 1900);
  }

  private static int month(Matcher date) {
    String text = date.group("month");
    for (Month month : Month.values()) {
      if (month.name().startsWith(text)) {
        return month.getValue();
      }
    }
    return Character.isDigit(text.charAt(0)) ? Integer.parseInt(text) : 0;
  }

  private static Span at(LocalDate day, Matcher time) {
    int hour = Integer.parseInt(time.group("hour"));
    if (time.group("half") != null && hour <= 12) {
      hour = hour % 12 + (time.group("half").equals("PM") ? 12 : 0);
    }
    String second = time.group("second");
    String fraction = time.group("fraction");
    String zone = time.group("zone");
    LocalTime start =
        LocalTime.of(
            hour,
            Integer.parseInt(time.group("minute")),
            second == null ? 0 : Integer.parseInt(second),
            fraction == null ? 0 : Integer.parseInt((fraction + "00").substring(0, 3)) * 1_000_000);
    return span(
        day.atTime(start),
        fraction != null
            ? ChronoUnit.MILLIS
            : second != null ? ChronoUnit.SECONDS : ChronoUnit.MINUTES,
        zone == null ? null : ZoneOffset.of(zone.matches("UTC|GMT") ? "Z" : zone));
  }

  private static LocalDateTime startOf(int year, int month) {
    return LocalDate.of(year, month, 1).atStartOfDay();
  }

  private static Span span(LocalDateTime start, ChronoUnit length, @Nullable ZoneOffset offset) {
    return new Span(start, start.plus(1, length), offset);
  }
}
