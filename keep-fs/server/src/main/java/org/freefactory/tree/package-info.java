/**
 * The controller's file system tree: an immutable value, the edits that lead from one value to the
 * next, and its form in blocks.
 *
 * <p>Only {@link org.freefactory.tree.TreeStore} and the classes behind it touch blocks. Nothing
 * here knows of ZooKeeper, threads or the clock.
 */
@InterfaceAudience.Private
package org.freefactory.tree;

import org.apache.hadoop.classification.InterfaceAudience;
