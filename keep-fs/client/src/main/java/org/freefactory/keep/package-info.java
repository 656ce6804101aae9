/**
 * The client of a cluster's tree: its files, directories, names and keys.
 *
 * <p>It calls the controller, and moves bytes through the block client. It never reaches ZooKeeper.
 */
@InterfaceAudience.Private
package org.freefactory.keep;

import org.apache.hadoop.classification.InterfaceAudience;
