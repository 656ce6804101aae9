/**
 * Records which of its node's files a command reads, and tells later whether they have changed.
 *
 * <p>It uses the local disk, {@code /proc} and seccomp, and knows nothing of Keep or YARN.
 */
@InterfaceAudience.Private
package org.freefactory.reads;

import org.apache.hadoop.classification.InterfaceAudience;
