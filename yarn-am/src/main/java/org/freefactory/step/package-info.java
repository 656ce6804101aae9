/**
 * What a function is written against. Start at {@link org.freefactory.step.StepFunction}.
 *
 * <p>It depends on the manifest format and nothing else.
 */
@InterfaceAudience.Public
package org.freefactory.step;

import org.apache.hadoop.classification.InterfaceAudience;
