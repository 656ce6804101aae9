package org.freefactory.console;

/** Ends a command that has already said all there is to say with an exit code other than 0. */
public final class ExitException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int code;

  public ExitException(int code) {
    super("Exit code " + code);
    this.code = code;
  }

  int code() {
    return code;
  }
}
