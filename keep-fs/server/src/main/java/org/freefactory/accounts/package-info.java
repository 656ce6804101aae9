/**
 * Who is calling a controller: names, tokens and Kerberos tickets, and the addresses that they may
 * come from. It keeps the tokens' hashes in ZooKeeper, and knows nothing of the tree.
 */
@InterfaceAudience.Private
package org.freefactory.accounts;

import org.apache.hadoop.classification.InterfaceAudience;
