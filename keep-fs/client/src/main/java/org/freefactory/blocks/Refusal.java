package org.freefactory.blocks;

import java.io.IOException;

/**
 * A block server's answer that is not a success: it is sent by the server, thrown at the client.
 */
public final class Refusal extends IOException {
  private static final long serialVersionUID = 1;

  private final int status;

  /**
   * Makes a refusal.
   *
   * @param status the HTTP status
   * @param reason one line, to follow the server's name
   */
  public Refusal(int status, String reason) {
    super(reason);
    this.status = status;
  }

  public int status() {
    return status;
  }
}
