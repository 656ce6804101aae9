package org.freefactory.console;

/** The command line is wrong in a way that its parser could not see. */
public final class MisuseException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public MisuseException(String message) {
    super(message);
  }
}
