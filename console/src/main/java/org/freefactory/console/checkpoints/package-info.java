/** The commands for programs that know nothing of Hadoop: checkpoints, and the mount. */
@InterfaceAudience.Private
package org.freefactory.console.checkpoints;

import org.apache.hadoop.classification.InterfaceAudience;
