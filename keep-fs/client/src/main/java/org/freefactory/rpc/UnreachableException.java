package org.freefactory.rpc;

import java.io.IOException;

/** No server answered a call in the time allowed. */
public final class UnreachableException extends IOException {
  private static final long serialVersionUID = 1;

  private final boolean mayHaveArrived;

  UnreachableException(String message, boolean mayHaveArrived) {
    super(message);
    this.mayHaveArrived = mayHaveArrived;
  }

  /** False only if no server began to work on the call, so that it certainly had no effect. */
  public boolean mayHaveArrived() {
    return mayHaveArrived;
  }
}
