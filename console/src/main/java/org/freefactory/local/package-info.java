/**
 * The one-machine cluster: real ZooKeeper, Keep and YARN servers in detached processes. {@link
 * org.freefactory.local.LocalCluster} starts and stops them, and {@link
 * org.freefactory.local.DaemonMain} runs inside them. It touches only its home directory, loopback
 * ports, and processes that carry that home's mark. {@link org.freefactory.local.ConnectionGuard}
 * closes those ports to other accounts.
 */
@InterfaceAudience.Private
package org.freefactory.local;

import org.apache.hadoop.classification.InterfaceAudience;
