package org.freefactory.blocks;

import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What tells block servers who is asking. It comes with the roster, and is never printed.
 *
 * @param forReading the same user's pass with no right but to read by permits. It can be lent
 * @param life how long it is good for, from when it was given
 * @param borrowed by their ids, the passes for borrowed servers, each of which works nowhere else.
 *     Null if the cluster believes names, and so has nothing to keep from them
 */
public record Pass(
    String text, String forReading, Duration life, @Nullable Map<String, String> borrowed) {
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

  public Pass(String text, String forReading, Duration life) {
    this(text, forReading, life, null);
  }

  public Pass withBorrowed(@Nullable Map<String, String> passes) {
    return new Pass(text, forReading, life, passes);
  }

  /** Whether a server must be shown nothing that works on another. */
  public boolean isolates(Server server) {
    return borrowed != null && server.borrowed();
  }

  /** Returns what may be shown to a server, or nothing if it is not to be asked at all. */
  public Optional<String> textFor(Server server) {
    return borrowed != null && server.borrowed()
        ? Optional.ofNullable(borrowed.get(server.id()))
        : Optional.of(text);
  }

  boolean needsPermits() {
    return !text.startsWith(Rank.ADMIN + ".");
  }

  @Override
  public String toString() {
    return "a pass";
  }
}
