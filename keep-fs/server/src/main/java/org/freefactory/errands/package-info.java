/**
 * The controller's work that takes longer than a call may. A call starts it and waits a moment, and
 * the caller asks again until there is a result. It knows nothing of what the work is.
 */
@InterfaceAudience.Private
package org.freefactory.errands;

import org.apache.hadoop.classification.InterfaceAudience;
