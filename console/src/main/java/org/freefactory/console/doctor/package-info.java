/**
 * {@code ff doctor}: looks at a set-up from this machine, and says what to change.
 *
 * <p>It asks the servers, YARN and the default file system. It starts and stores nothing.
 */
@InterfaceAudience.Private
package org.freefactory.console.doctor;

import org.apache.hadoop.classification.InterfaceAudience;
