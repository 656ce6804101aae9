/**
 * Decides which worker runs which step, and when a job is over.
 *
 * <p>It is driven by calls and a clock: no threads, no I/O, and nothing of YARN.
 */
@InterfaceAudience.Private
package org.freefactory.scheduler;

import org.apache.hadoop.classification.InterfaceAudience;
