package org.freefactory.rpc;

import java.io.IOException;

/**
 * The server cannot answer now, or cannot tell what came of the call. The caller sends the same
 * call again, here or to another server.
 */
public final class UnavailableException extends IOException {
  private static final long serialVersionUID = 1;

  public UnavailableException(String message) {
    super(message);
  }

  public UnavailableException(String message, Throwable cause) {
    super(message, cause);
  }
}
