package org.freefactory.rpc;

import java.io.IOException;

/** Another writer holds a file's lease. Nothing has changed, and a later attempt may succeed. */
public final class FileLeasedException extends IOException {
  private static final long serialVersionUID = 1;

  public FileLeasedException(String message) {
    super(message);
  }
}
