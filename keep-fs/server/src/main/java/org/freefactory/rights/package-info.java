/**
 * What a caller may do in the tree: modes and ACLs as in HDFS, grants, and who may read a key. It
 * only reads the tree, and keeps in ZooKeeper who has had which key in hand.
 */
@InterfaceAudience.Private
package org.freefactory.rights;

import org.apache.hadoop.classification.InterfaceAudience;
