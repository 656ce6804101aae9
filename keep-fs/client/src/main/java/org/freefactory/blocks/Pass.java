package org.freefactory.blocks;

import java.time.Duration;

/**
 * What tells block servers who is asking. It comes with the roster, and is never printed.
 *
 * @param forReading the same user's pass with no right but to read by permits. It can be lent
 * @param life how long it is good for, from when it was given
 */
public record Pass(String text, String forReading, Duration life) {
  /** What a pass is good for. Its text begins with this. */
  public enum Rank {
    /** Reads by permits. */
    READER,
    /** Also writes. */
    USER,
    /** Needs no permit, and may use every route: the cluster itself, and its superusers. */
    ADMIN
  }

  /** Leaves a server to go by the rest of the request. */
  public static final Pass NONE = new Pass("", "", Duration.ofDays(1));

  boolean needsPermits() {
    return !text.startsWith(Rank.ADMIN + ".");
  }

  @Override
  public String toString() {
    return "a pass";
  }
}
