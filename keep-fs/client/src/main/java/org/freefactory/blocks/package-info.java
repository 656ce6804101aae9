/**
 * Writes bytes to block servers and reads them back: placement, copies, checksums and streams. It
 * learns of servers from a {@link org.freefactory.blocks.RosterSource}, and knows nothing of names.
 * On local disk it touches only its own spill files, and the cache of other clusters' blocks.
 */
@InterfaceAudience.Private
package org.freefactory.blocks;

import org.apache.hadoop.classification.InterfaceAudience;
