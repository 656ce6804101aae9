package org.freefactory.code;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.freefactory.step.Knob;
import org.freefactory.step.StepFunction;
import org.freefactory.text.Printable;

/**
 * What a function says about itself.
 *
 * @param check does as {@link StepFunction#checkKnobs}
 */
public record Declaration(
    String name,
    String description,
    List<Knob> knobs,
    boolean reusable,
    Consumer<Map<String, String>> check) {
  /** Declares a function that has no check of its own. */
  public Declaration(String name, String description, List<Knob> knobs, boolean reusable) {
    this(name, description, knobs, reusable, values -> {});
  }

  static Declaration of(StepFunction function) {
    return new Declaration(
        function.name(),
        function.description(),
        function.knobs(),
        function.reusable(),
        checkOf(function));
  }

  /** A user's jar is closed before the knobs are known, so its check loads a copy. */
  private static Consumer<Map<String, String>> checkOf(StepFunction function) {
    if (StepFunction.class.getClassLoader().equals(function.getClass().getClassLoader())) {
      return function::checkKnobs;
    }
    try {
      byte[] jar = Files.readAllBytes(JavaFunctions.home(function));
      return values -> checkInJar(jar, function.getClass().getName(), values);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void checkInJar(byte[] jar, String className, Map<String, String> values) {
    try {
      Path copy = Files.createTempFile("function", ".jar");
      try (URLClassLoader loader = JavaFunctions.loaderOf(Files.write(copy, jar))) {
        JavaFunctions.make(className, loader).checkKnobs(values);
      } finally {
        Files.delete(copy);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Returns the value of every knob, with defaults for those that are not given.
   *
   * @throws IllegalArgumentException if a knob is unknown, missing, or has a value it cannot take,
   *     or if the function refuses them
   */
  public SortedMap<String, String> settle(Map<String, String> given) {
    for (String knob : given.keySet()) {
      if (knobs.stream().noneMatch(declared -> declared.name().equals(knob))) {
        String known =
            knobs.isEmpty()
                ? "It takes none."
                : "It takes " + knobs.stream().map(Knob::name).collect(joining(", ")) + ".";
        throw new IllegalArgumentException(
            Printable.of(name) + " has no knob '" + Printable.of(knob) + "'. " + known);
      }
    }
    SortedMap<String, String> values = new TreeMap<>();
    for (Knob knob : knobs) {
      String value = given.getOrDefault(knob.name(), knob.defaultValue().orElse(null));
      if (value == null) {
        throw new IllegalArgumentException(
            Printable.of(name) + " needs -k " + knob.name() + "=VALUE: " + knob.description());
      }
      values.put(knob.name(), knob.settle(value));
    }
    check.accept(Collections.unmodifiableMap(values));
    return values;
  }
}
