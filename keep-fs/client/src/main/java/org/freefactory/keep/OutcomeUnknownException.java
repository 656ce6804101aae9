package org.freefactory.keep;

import java.io.IOException;

/** An edit was sent, but the controller then stayed out of reach. Read the path to find out. */
public final class OutcomeUnknownException extends IOException {
  private static final long serialVersionUID = 1;

  OutcomeUnknownException(IOException cause) {
    super(
        cause.getMessage() + "\nThe change may have been made; look before you repeat it.", cause);
  }
}
