/**
 * The block server: its HTTP routes, for clients and for the cluster itself, and its announcements
 * to the controller. It reaches its disks through {@code volumes} and other servers through a block
 * client, and never ZooKeeper.
 */
@InterfaceAudience.Private
package org.freefactory.blockserver;

import org.apache.hadoop.classification.InterfaceAudience;
