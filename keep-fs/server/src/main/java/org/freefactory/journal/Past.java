package org.freefactory.journal;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.freefactory.tree.Namespace;

/**
 * A few recent states of the tree, so that what an edit drops stays a root for a while. They share
 * nearly all their memory with the present one. Safe for use by many threads.
 */
public final class Past {
  private static final int SAMPLES = 8;

  /**
   * The tree as it was at a time. A block that has been in the tree at any time since is in this
   * one, or else was written or admitted since.
   */
  public record Moment(Namespace tree, long time) {}

  private record State(Namespace tree, long from, long until) {}

  private final long reach;
  private final List<State> earlier = new ArrayList<>();
  private State present;

  Past(Namespace tree, long since, Duration reach) {
    this.reach = reach.toMillis();
    present = new State(tree, since, Long.MAX_VALUE);
  }

  synchronized void advance(Namespace tree, long now) {
    if (earlier.isEmpty() || now - earlier.get(earlier.size() - 1).until() >= reach / SAMPLES) {
      earlier.add(new State(present.tree(), present.from(), now));
    }
    present = new State(tree, now, Long.MAX_VALUE);
    while (earlier.size() > 1 && earlier.get(1).from() <= now - reach) {
      earlier.remove(0);
    }
  }

  /**
   * Returns the latest moment that is known and is at least the reach ago. A controller knows none
   * from before the seal that it started from.
   */
  public synchronized Optional<Moment> recall(long now) {
    long time = now - reach;
    return Stream.concat(earlier.stream(), Stream.of(present))
        .filter(state -> state.from() <= time)
        .reduce((older, newer) -> newer)
        .map(state -> new Moment(state.tree(), Math.min(state.until(), time)));
  }
}
