/**
 * The long-lived process that pulls steps from its ApplicationMaster and runs them, one after
 * another.
 *
 * <p>It talks to that master and to Keep. Only its entry point knows that it is in a container.
 */
@InterfaceAudience.Private
package org.freefactory.worker;

import org.apache.hadoop.classification.InterfaceAudience;
