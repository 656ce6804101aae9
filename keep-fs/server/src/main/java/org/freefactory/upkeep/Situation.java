package org.freefactory.upkeep;

import java.util.Map;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;

/**
 * All that the planner knows besides the inventory. Times are in milliseconds.
 *
 * @param absent why, by id, for each server whose copies are not in the inventory
 * @param awaited for how long, by id, those have been away that are still expected back
 * @param complete whether every root was read. If not, any block may be wanted.
 * @param settle the writer of a copy that is younger may not have committed yet
 * @param grace a block that is younger is kept although no root uses it
 */
record Situation(
    Roster roster,
    Map<String, String> absent,
    Map<String, Long> awaited,
    Obstacles obstacles,
    boolean complete,
    long settle,
    long grace) {
  boolean answers(Server server) {
    return absent.isEmpty() || !absent.containsKey(server.id());
  }

  /** Returns this situation with no server expected back. */
  Situation impatient() {
    return new Situation(roster, absent, Map.of(), obstacles, complete, settle, grace);
  }
}
