package org.freefactory.settings;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.util.StringUtils;
import org.freefactory.text.Durations;
import org.freefactory.text.Numbers;
import org.freefactory.text.Sizes;

/**
 * One Hadoop configuration property: its name, default and meaning, declared once.
 *
 * @param <T> the type of its value
 */
public final class Setting<T> {
  private final String name;
  private final String defaultText;
  private final String description;
  private final String expected;
  private final Function<String, T> parser;

  private Setting(
      String name,
      String defaultText,
      String description,
      String expected,
      Function<String, T> parser) {
    this.name = name;
    this.defaultText = defaultText;
    this.description = description;
    this.expected = expected;
    this.parser = parser;
  }

  public static Setting<String> text(String name, String defaultText, String description) {
    return new Setting<>(name, defaultText, description, "text", text -> text);
  }

  /** Declares a list with commas between its items. */
  public static Setting<List<String>> list(String name, String defaultText, String description) {
    return new Setting<>(
        name,
        defaultText,
        description,
        "a list",
        text -> List.of(StringUtils.getTrimmedStrings(text)));
  }

  public static Setting<Boolean> flag(String name, String defaultText, String description) {
    return new Setting<>(
        name,
        defaultText,
        description,
        "true or false",
        text -> require(text, text.matches("(?i)true|false")).equalsIgnoreCase("true"));
  }

  /** Declares a whole number of at least {@code least}. */
  public static Setting<Integer> number(
      String name, int defaultValue, int least, String description) {
    return new Setting<>(
        name,
        Integer.toString(defaultValue),
        description,
        "a whole number of at least " + least,
        text ->
            Numbers.parseInt(text).stream()
                .filter(number -> number >= least)
                .findAny()
                .orElseThrow(IllegalArgumentException::new));
  }

  /** Declares a number of bytes, such as {@code 4096}, {@code 64m} or {@code 2g}. */
  public static Setting<Long> bytes(String name, String defaultText, String description) {
    return new Setting<>(
        name,
        defaultText,
        description,
        "a size such as 4096, 64m or 2g",
        text -> Sizes.parse(text).orElseThrow(IllegalArgumentException::new));
  }

  /** Declares a length of time with its unit, such as {@code 500ms} or {@code 30s}. */
  public static Setting<Duration> duration(String name, String defaultText, String description) {
    return new Setting<>(
        name,
        defaultText,
        description,
        "a time such as 500ms, 30s, 5m, 2h or 1d",
        text -> Durations.parse(text).orElseThrow(IllegalArgumentException::new));
  }

  /** Declares one of an enum's constants, written in any case. */
  public static <E extends Enum<E>> Setting<E> choice(
      String name, E defaultValue, String description) {
    Class<E> type = defaultValue.getDeclaringClass();
    return new Setting<>(
        name,
        defaultValue.name().toLowerCase(Locale.ROOT),
        description,
        "one of " + Arrays.toString(type.getEnumConstants()).toLowerCase(Locale.ROOT),
        text -> Enum.valueOf(type, text.toUpperCase(Locale.ROOT)));
  }

  private static String require(String text, boolean valid) {
    if (!valid) {
      throw new IllegalArgumentException(text);
    }
    return text;
  }

  public String name() {
    return name;
  }

  public String defaultText() {
    return defaultText;
  }

  public String description() {
    return description;
  }

  /**
   * Returns the configured value, or the default.
   *
   * @throws IllegalArgumentException if the value is malformed; the message names the setting
   */
  public T from(Configuration configuration) {
    String text = configuration.getTrimmed(name, defaultText);
    try {
      return parser.apply(text);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "The setting " + name + " must be " + expected + ", not '" + text + "'", e);
    }
  }

  @Override
  public String toString() {
    return name;
  }
}
