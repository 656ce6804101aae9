/** The commands that check, measure and drain the block servers, through the controller. */
@InterfaceAudience.Private
package org.freefactory.console.upkeep;

import org.apache.hadoop.classification.InterfaceAudience;
