package org.freefactory.console;

import java.time.Duration;
import java.util.OptionalLong;
import org.freefactory.keep.Retention;
import org.freefactory.text.Durations;
import org.freefactory.text.Numbers;
import org.freefactory.text.Printable;
import org.freefactory.text.Sizes;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the kinds of value that the options of several commands take. */
public final class Values {
  private Values() {}

  /** A whole number from 1 up. */
  public static final class Count implements ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
      int count = Numbers.parseInt(text).orElse(0);
      if (count < 1) {
        throw refuse(text, "a whole number of at least 1");
      }
      return count;
    }
  }

  /** A length of time; a bare number is seconds. */
  public static final class Time implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      return Durations.parse(Numbers.parse(text).isPresent() ? text + "s" : text)
          .filter(time -> !time.isZero())
          .orElseThrow(() -> refuse(text, "a time such as 30s, 5m or 2h"));
    }
  }

  /** A size; a bare number is bytes. */
  public static final class Bytes implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      long bytes = Sizes.parse(text).orElse(0);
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
    return Sizes.parse(text);
  }

  /** Returns what a converter throws for a text that it cannot take. */
  public static TypeConversionException refuse(String text, String expected) {
    return new TypeConversionException("'" + Printable.of(text) + "' is not " + expected);
  }
}
