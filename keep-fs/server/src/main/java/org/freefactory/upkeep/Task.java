package org.freefactory.upkeep;

import java.util.Comparator;
import java.util.List;
import org.freefactory.blocks.Server;
import org.freefactory.manifest.Locator;

/**
 * All that is to be done about one block. No copy is dropped until every target has been filled and
 * every keeper verified.
 *
 * @param durable false for a scratch block that is leaving a draining server
 * @param sources the copies that there are
 * @param targets the servers that are to get a copy
 * @param keepers the servers whose copies stand in for those that are dropped
 */
record Task(
    Locator block,
    Reason reason,
    boolean durable,
    List<Copy> sources,
    List<Server> targets,
    List<Server> keepers,
    List<Copy> drops) {
  /** Nearest to loss first. */
  static final Comparator<Task> URGENCY =
      Comparator.comparing(Task::reason).thenComparingInt(task -> task.sources().size());

  /** The age that new copies get, so that they last just as long as the block would have. */
  long leastAge() {
    return sources.stream().mapToLong(Copy::age).min().orElseThrow();
  }

  /** Whether it leaves fewer copies on the servers that stay than there are now. */
  boolean trims() {
    return drops.stream().filter(copy -> !copy.server().draining()).count() > targets.size();
  }

  /** Why a block needs work, the gravest first. */
  enum Reason {
    /** It has fewer copies than it needs. */
    SHORT,
    /** Its copies are all on borrowed servers, or on fewer racks than they could be. */
    EXPOSED,
    /** It has a copy on a draining server. */
    LEAVING,
    /** A server that should have a copy has none. */
    MISPLACED,
    SURPLUS
  }
}
