/** The controller's record of block servers. In ZooKeeper it touches only {@code /servers}. */
@InterfaceAudience.Private
package org.freefactory.catalog;

import org.apache.hadoop.classification.InterfaceAudience;
