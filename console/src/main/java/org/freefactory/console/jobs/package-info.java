/** The commands that run and follow jobs. */
@InterfaceAudience.Private
package org.freefactory.console.jobs;

import org.apache.hadoop.classification.InterfaceAudience;
