/** The commands that say who may do what: tokens, grants and quotas. */
@InterfaceAudience.Private
package org.freefactory.console.access;

import org.apache.hadoop.classification.InterfaceAudience;
