package org.freefactory.console.jobs;

import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.job.JobId;
import org.freefactory.keep.Retention;
import org.freefactory.text.Printable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the values of the job commands' options. */
public final class Values {
  private static final Pattern QUANTITY = Pattern.compile("(\\d{1,12}(?:\\.\\d{1,6})?) ?([a-z]*)");

  private Values() {}

  /** A whole number from 1 up. */
  public static final class Count implements ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
      if (!text.matches("0*[1-9]\\d{0,8}")) {
        throw refuse(text, "a whole number of at least 1");
      }
      return Integer.valueOf(text);
    }
  }

  /** A length of time; a bare number is seconds. */
  public static final class Time implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      Map<String, Long> millis =
          Map.of("ms", 1L, "", 1000L, "s", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);
      return Duration.ofMillis(quantity(text, text, millis, "a time such as 30s, 5m or 2h"));
    }
  }

  /** A size; a bare number is bytes. */
  public static final class Bytes implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      Map<String, Long> bytes =
          Map.of("", 1L, "k", 1L << 10, "m", 1L << 20, "g", 1L << 30, "t", 1L << 40);
      return quantity(text, withoutB(text), bytes, "a size such as 512k or 64m");
    }
  }

  /** Which versions a name keeps. */
  public static final class Keeping implements ITypeConverter<Retention> {
    @Override
    public Retention convert(String text) {
      try {
        return Retention.parse(text);
      } catch (IllegalArgumentException e) {
        throw new TypeConversionException(e.getMessage());
      }
    }
  }

  /** A worker's memory in megabytes, which is also what a bare number is. */
  static final class Megabytes implements ITypeConverter<Integer> {
    private static final int LEAST = 256;

    @Override
    public Integer convert(String text) {
      String expected = "a size of at least " + LEAST + "m, such as 512m or 4g";
      long megabytes =
          quantity(text, withoutB(text), Map.of("", 1L, "m", 1L, "g", 1024L), expected);
      if (megabytes < LEAST || megabytes > Integer.MAX_VALUE) {
        throw refuse(text, expected);
      }
      return (int) megabytes;
    }
  }

  /** The id of a job. */
  static final class Id implements ITypeConverter<JobId> {
    @Override
    public JobId convert(String text) {
      if (!JobId.isValid(text)) {
        throw refuse(text, "a job's id; 'ff job list' shows them");
      }
      return new JobId(text);
    }
  }

  private static String withoutB(String size) {
    return size.replaceFirst("(?i)(?<=[kmgt])i?b$", "");
  }

  private static long quantity(
      String text, String plain, Map<String, Long> units, String expected) {
    Matcher quantity = QUANTITY.matcher(plain.toLowerCase(Locale.ROOT));
    long unit = quantity.matches() ? units.getOrDefault(quantity.group(2), 0L) : 0;
    long value = unit == 0 ? 0 : Math.round(Double.parseDouble(quantity.group(1)) * unit);
    if (value <= 0) {
      throw refuse(text, expected);
    }
    return value;
  }

  private static TypeConversionException refuse(String text, String expected) {
    return new TypeConversionException("'" + Printable.of(text) + "' is not " + expected);
  }
}
