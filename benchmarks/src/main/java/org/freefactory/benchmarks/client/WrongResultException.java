package org.freefactory.benchmarks.client;

import java.io.IOException;

/** A side has done something else than it was asked, so its time means nothing. */
public final class WrongResultException extends IOException {
  private WrongResultException(String message) {
    super(message);
  }

  public static void expect(String what, Object actual, Object expected)
      throws WrongResultException {
    if (!actual.equals(expected)) {
      throw new WrongResultException(
          "Wrong result: %s should be %s, but is %s".formatted(what, expected, actual));
    }
  }
}
