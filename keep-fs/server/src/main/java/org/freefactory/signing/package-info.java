/**
 * Passes and permits: making and checking them, and the keys that the controller shares with the
 * block servers. It touches one znode, and decides nothing about who is to have what.
 */
@InterfaceAudience.Private
package org.freefactory.signing;

import org.apache.hadoop.classification.InterfaceAudience;
