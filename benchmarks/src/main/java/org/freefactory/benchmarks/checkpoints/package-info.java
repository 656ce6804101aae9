/** Checkpoints beside restic and borg, and the mount beside {@code ff cat}. */
@InterfaceAudience.Private
package org.freefactory.benchmarks.checkpoints;

import org.apache.hadoop.classification.InterfaceAudience;
