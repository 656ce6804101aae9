package org.freefactory.step;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A parameter that a function declares, and that a job sets with {@code -k NAME=VALUE}. */
public final class Knob {
  private final String name;
  private final String description;
  private final @Nullable String defaultValue;
  private final List<String> choices;

  private Knob(
      String name, String description, @Nullable String defaultValue, List<String> choices) {
    if (!name.matches("[a-z][a-z0-9_]*")) {
      throw new IllegalArgumentException(
          "A knob's name is a lower-case letter, then letters, digits and _, not '" + name + "'");
    }
    this.name = name;
    this.description = description;
    this.defaultValue = defaultValue;
    this.choices = List.copyOf(choices);
  }

  /** Declares a knob that every job must set. */
  public static Knob required(String name, String description) {
    return new Knob(name, description, null, List.of());
  }

  /** Declares a knob that takes any text. */
  public static Knob optional(String name, String defaultValue, String description) {
    return new Knob(name, description, defaultValue, List.of());
  }

  /** Declares a knob that takes one of a few values. The first is the default. */
  public static Knob choice(String name, List<String> choices, String description) {
    return new Knob(name, description, choices.get(0), choices);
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
