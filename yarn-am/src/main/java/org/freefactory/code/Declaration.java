package org.freefactory.code;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.freefactory.step.Knob;
import org.freefactory.step.StepFunction;
import org.freefactory.text.Printable;

/** What a function says about itself. */
public record Declaration(String name, String description, List<Knob> knobs, boolean reusable) {
  static Declaration of(StepFunction function) {
    return new Declaration(
        function.name(), function.description(), function.knobs(), function.reusable());
  }

  /**
   * Returns the value of every knob, with defaults for those that are not given.
   *
   * @throws IllegalArgumentException if a knob is unknown, missing, or has a value it cannot take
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
    return values;
  }
}
