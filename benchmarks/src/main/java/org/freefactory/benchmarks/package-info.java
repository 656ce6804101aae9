/** Programs that measure the product. Nothing depends on them. */
@InterfaceAudience.Private
package org.freefactory.benchmarks;

import org.apache.hadoop.classification.InterfaceAudience;
