/** The commands that start, stop and inspect a cluster, and that run Hadoop's tools on it. */
@InterfaceAudience.Private
package org.freefactory.console.cluster;

import org.apache.hadoop.classification.InterfaceAudience;
