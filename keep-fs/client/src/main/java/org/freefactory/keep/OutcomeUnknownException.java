package org.freefactory.keep;

import java.io.IOException;

/** An edit was sent, and the controller's verdict on it never came. Read the path to find out. */
public final class OutcomeUnknownException extends IOException {
  private static final long serialVersionUID = 1;

  OutcomeUnknownException(Exception cause) {
    super(
        cause.getMessage() + "\nThe change may have been made; look before you repeat it.", cause);
  }
}
