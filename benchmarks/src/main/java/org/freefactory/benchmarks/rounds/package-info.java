/** The order in which the sides take turns, and the statistics of their measurements. */
@InterfaceAudience.Private
package org.freefactory.benchmarks.rounds;

import org.apache.hadoop.classification.InterfaceAudience;
