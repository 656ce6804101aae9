/** The commands that tag files and find them by their attributes. */
@InterfaceAudience.Private
package org.freefactory.console.search;

import org.apache.hadoop.classification.InterfaceAudience;
