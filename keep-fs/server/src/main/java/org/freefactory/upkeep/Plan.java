package org.freefactory.upkeep;

import java.util.List;

/**
 * What the planner found to do.
 *
 * @param tasks the most urgent ones, in order
 * @param total how many there are in all
 * @param lostBlocks those that need copies, and have none on any server that answers
 * @param shortBlocks those that have some copies, but fewer than they need
 */
record Plan(List<Task> tasks, long total, long lostBlocks, long shortBlocks) {}
