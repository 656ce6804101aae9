package org.freefactory.records;

import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/** Words the failure of a step whose input is wrong. Another attempt would not help. */
public final class Malformed {
  private Malformed() {}

  public static PermanentFailureException at(String path, long offset, String problem) {
    return new PermanentFailureException(
        "%s, at byte %s: %s".formatted(Printable.of(path), offset, problem));
  }
}
