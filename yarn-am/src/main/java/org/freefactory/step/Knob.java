package org.freefactory.step;

import java.util.List;
import java.util.Optional;
import org.freefactory.text.Printable;
import org.freefactory.text.ShellGlob;
import org.freefactory.text.Sizes;
import org.jspecify.annotations.Nullable;

/** A parameter that a function declares, and that a job sets with {@code -k NAME=VALUE}. */
public final class Knob {
  private record Range(long least, long most) {}

  private final String name;
  private final String description;
  private final @Nullable String defaultValue;
  private final List<String> choices;
  private final @Nullable Range range;
  private final boolean isGlob;

  private Knob(
      String name,
      String description,
      @Nullable String defaultValue,
      List<String> choices,
      @Nullable Range range,
      boolean isGlob) {
    if (!name.matches("[a-z][a-z0-9_]*")) {
      throw new IllegalArgumentException(
          "A knob's name is a lower-case letter, then letters, digits and _, not '" + name + "'");
    }
    this.name = name;
    this.description = description;
    this.defaultValue = defaultValue;
    this.choices = List.copyOf(choices);
    this.range = range;
    this.isGlob = isGlob;
  }

  /** Declares a knob that every job must set. */
  public static Knob required(String name, String description) {
    return new Knob(name, description, null, List.of(), null, false);
  }

  /** Declares a knob that takes any text. */
  public static Knob optional(String name, String defaultValue, String description) {
    return new Knob(name, description, defaultValue, List.of(), null, false);
  }

  /** Declares a knob that takes one of a few values, in any case. The first is the default. */
  public static Knob choice(String name, List<String> choices, String description) {
    return new Knob(name, description, choices.get(0), choices, null, false);
  }

  /**
   * Declares a knob that takes a whole number that is not negative. A job may write it as a size,
   * such as {@code 64k} or {@code 1.5 GiB}, in powers of 1024; steps see plain digits.
   */
  public static Knob number(
      String name, long defaultValue, long least, long most, String description) {
    return new Knob(
        name, description, Long.toString(defaultValue), List.of(), new Range(least, most), false);
  }

  /** Declares a knob that takes a shell pattern, such as {@code *.fq}. It is empty by default. */
  public static Knob glob(String name, String description) {
    return new Knob(name, description, "", List.of(), null, true);
  }

  public String name() {
    return name;
  }

  public String description() {
    return description;
  }

  /** Nothing if the knob is required. */
  public Optional<String> defaultValue() {
    return Optional.ofNullable(defaultValue);
  }

  /** Empty if the knob takes any text. */
  public List<String> choices() {
    return choices;
  }

  /**
   * Returns a value as steps will see it.
   *
   * @throws IllegalArgumentException if this knob cannot take it
   */
  public String settle(String value) {
    if (!choices.isEmpty() && !choices.contains(value)) {
      List<String> alike = choices.stream().filter(value.strip()::equalsIgnoreCase).toList();
      if (alike.size() != 1) {
        throw refusal("one of " + String.join(", ", choices), value);
      }
      return alike.get(0);
    }
    if (isGlob) {
      ShellGlob.compile(value, ShellGlob.Subject.FILE);
    }
    if (range == null) {
      return value;
    }
    long number = Sizes.parse(value).orElse(-1);
    if (number >= Math.max(range.least(), 0) && number <= range.most()) {
      return Long.toString(number);
    }
    String units = range.most() < 1024 ? "" : " (k, m or g may follow)";
    throw refusal("a whole number from " + range.least() + " to " + range.most() + units, value);
  }

  private IllegalArgumentException refusal(String expected, String value) {
    return new IllegalArgumentException(
        "The knob %s is %s, not '%s'".formatted(name, expected, Printable.of(value)));
  }

  /**
   * Returns this knob's value in the step's job.
   *
   * @throws IllegalArgumentException if the function does not declare this knob
   */
  public String from(Step step) {
    String value = step.knobs().get(name);
    if (value == null) {
      throw new IllegalArgumentException("The function does not declare the knob " + name);
    }
    return value;
  }
}
