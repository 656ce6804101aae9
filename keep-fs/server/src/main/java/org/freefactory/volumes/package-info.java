/**
 * Keeps one server's blocks on its disks, whole or not at all, and looks after them. It touches
 * only the directories of its volumes, and never the network.
 */
@InterfaceAudience.Private
package org.freefactory.volumes;

import org.apache.hadoop.classification.InterfaceAudience;
