/**
 * Collects the blocks that nothing refers to, and admits the blocks that edits add.
 *
 * <p>The two keep one invariant between them: a commit that succeeds never points at a collected
 * block. {@code Sweep} gives the argument. Nothing here touches ZooKeeper but through the ledger.
 */
@InterfaceAudience.Private
package org.freefactory.garbage;

import org.apache.hadoop.classification.InterfaceAudience;
