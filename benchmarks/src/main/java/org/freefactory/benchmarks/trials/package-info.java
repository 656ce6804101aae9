/** The work of the rows. Each trial gets it ready, times it, checks the result and cleans up. */
@InterfaceAudience.Private
package org.freefactory.benchmarks.trials;

import org.apache.hadoop.classification.InterfaceAudience;
