/**
 * Buckets as workers, the master and the journal all describe them.
 *
 * <p>Values only: nothing here reads or writes a block.
 */
@InterfaceAudience.Private
package org.freefactory.buckets;

import org.apache.hadoop.classification.InterfaceAudience;
