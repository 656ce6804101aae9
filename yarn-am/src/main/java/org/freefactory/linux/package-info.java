/**
 * The system calls that Java lacks.
 *
 * <p>It depends on jffi and on nothing of ours.
 */
@InterfaceAudience.Private
package org.freefactory.linux;

import org.apache.hadoop.classification.InterfaceAudience;
