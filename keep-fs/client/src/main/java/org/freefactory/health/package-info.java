/** Asks the controller's upkeep to check, measure and drain. It moves no block by itself. */
@InterfaceAudience.Private
package org.freefactory.health;

import org.apache.hadoop.classification.InterfaceAudience;
