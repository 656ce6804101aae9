/**
 * The clusters and processes that are measured, in a scratch directory, and the stopwatch. It
 * reaches Free Factory only as a user does, through {@code bin/ff} and Hadoop's API.
 */
@InterfaceAudience.Private
package org.freefactory.benchmarks.testbed;

import org.apache.hadoop.classification.InterfaceAudience;
