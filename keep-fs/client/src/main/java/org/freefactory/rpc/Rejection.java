package org.freefactory.rpc;

import java.io.IOException;

/** A request that is turned away before any handler sees it. */
final class Rejection extends IOException {
  private static final long serialVersionUID = 1;

  private final int status;

  Rejection(int status, String message) {
    super(message);
    this.status = status;
  }

  int status() {
    return status;
  }
}
