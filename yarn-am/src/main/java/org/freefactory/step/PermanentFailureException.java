package org.freefactory.step;

import java.io.IOException;

/** The step would fail the same way again, as on malformed input, so it is not retried. */
public class PermanentFailureException extends IOException {
  private static final long serialVersionUID = 1;

  public PermanentFailureException(String message) {
    super(message);
  }

  public PermanentFailureException(String message, Throwable cause) {
    super(message, cause);
  }
}
