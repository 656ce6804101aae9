/**
 * Keeps each block's copies at the number and in the places wanted, and reports on them.
 *
 * <p>A {@code Surveyor} reads what is wanted and what the servers hold, the pure {@code Planner}
 * turns that into tasks, and a {@code Mender} carries them out. It reads the tree and never edits
 * it. It drops only spare copies, never a whole block: that is the collector's job.
 */
@InterfaceAudience.Private
package org.freefactory.upkeep;

import org.apache.hadoop.classification.InterfaceAudience;
