/**
 * Makes edits durable and ordered: the journal, the seals that shorten it, and the names' znodes.
 *
 * <p>It owns what the tree keeps in ZooKeeper. What an edit means is for {@code tree} to say.
 */
@InterfaceAudience.Private
package org.freefactory.journal;

import org.apache.hadoop.classification.InterfaceAudience;
