package org.freefactory.console;

import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.util.StringUtils.TraditionalBinaryPrefix;
import org.freefactory.keep.Retention;
import org.freefactory.text.Printable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the kinds of value that the options of several commands take. */
public final class Values {
  private static final Pattern TIME = Pattern.compile("(\\d{1,12}(?:\\.\\d{1,6})?) ?([a-z]*)");
  private static final Pattern SIZE =
      Pattern.compile("(?i)(\\d{1,15}(?:\\.\\d{1,6})?) ?(?:([kmgtp])i?)?b?");
  private static final Map<String, Long> MILLIS =
      Map.of("ms", 1L, "", 1000L, "s", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);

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
      Matcher time = TIME.matcher(text.toLowerCase(Locale.ROOT));
      long unit = time.matches() ? MILLIS.getOrDefault(time.group(2), 0L) : 0;
      long millis = unit == 0 ? 0 : Math.round(Double.parseDouble(time.group(1)) * unit);
      if (millis == 0) {
        throw refuse(text, "a time such as 30s, 5m or 2h");
      }
      return Duration.ofMillis(millis);
    }
  }

  /** A size; a bare number is bytes. */
  public static final class Bytes implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      long bytes = size(text).orElse(0);
      if (bytes == 0) {
        throw refuse(text, "a size such as 512k or 64m");
      }
      return bytes;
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

  /** Reads bytes as people write them: 200G, 200GB, 1.5t. Each unit is 1024 of the one before. */
  public static OptionalLong size(String text) {
    Matcher size = SIZE.matcher(text);
    if (!size.matches()) {
      return OptionalLong.empty();
    }
    long unit =
        size.group(2) == null ? 1 : TraditionalBinaryPrefix.valueOf(size.group(2).charAt(0)).value;
    return OptionalLong.of(Math.round(Double.parseDouble(size.group(1)) * unit));
  }

  /** Returns what a converter throws for a text that it cannot take. */
  public static TypeConversionException refuse(String text, String expected) {
    return new TypeConversionException("'" + Printable.of(text) + "' is not " + expected);
  }
}
