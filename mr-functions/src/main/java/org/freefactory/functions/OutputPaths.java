package org.freefactory.functions;

import java.util.HashMap;
import java.util.Map;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/** Keeps two inputs from one output path, where a job would join their outputs. */
final class OutputPaths {
  private final Map<String, String> sources = new HashMap<>();

  void claim(String output, String source) throws PermanentFailureException {
    String earlier = sources.putIfAbsent(output, source);
    if (earlier != null) {
      throw new PermanentFailureException(
          "%s and %s would both become %s. Leave one out with -k glob=PATTERN"
              .formatted(Printable.of(earlier), Printable.of(source), Printable.of(output)));
    }
  }
}
