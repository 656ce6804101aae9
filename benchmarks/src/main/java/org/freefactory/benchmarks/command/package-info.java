/** The command {@code bin/bench}: its options, and the runs that it makes. */
@InterfaceAudience.Private
package org.freefactory.benchmarks.command;

import org.apache.hadoop.classification.InterfaceAudience;
