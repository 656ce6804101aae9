/** The commands that store, fetch, list and name data. */
@InterfaceAudience.Private
package org.freefactory.console.data;

import org.apache.hadoop.classification.InterfaceAudience;
