/** How a setting is declared and read. Each package that has settings declares its own. */
@InterfaceAudience.Private
package org.freefactory.settings;

import org.apache.hadoop.classification.InterfaceAudience;
