/** What the machine can do at the most, measured with no server in the way. */
@InterfaceAudience.Private
package org.freefactory.benchmarks.limits;

import org.apache.hadoop.classification.InterfaceAudience;
