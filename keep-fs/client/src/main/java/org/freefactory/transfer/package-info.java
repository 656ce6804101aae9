/**
 * Moves whole trees: from a local disk into blocks, back again, and from one layout to another.
 *
 * <p>It touches local files and block servers. Naming what it stores is the caller's business.
 */
@InterfaceAudience.Private
package org.freefactory.transfer;

import org.apache.hadoop.classification.InterfaceAudience;
