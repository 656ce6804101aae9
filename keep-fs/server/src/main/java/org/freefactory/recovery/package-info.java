/**
 * Copies of the whole tree, for the day that ZooKeeper is lost: keeping one in blocks, exporting
 * one, and importing either.
 */
@InterfaceAudience.Private
package org.freefactory.recovery;

import org.apache.hadoop.classification.InterfaceAudience;
