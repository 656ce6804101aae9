/**
 * Calls over HTTP with Avro bodies: both ends, and the HTTP client and server under them.
 *
 * <p>It knows nothing of what the calls mean.
 */
@InterfaceAudience.Private
package org.freefactory.rpc;

import org.apache.hadoop.classification.InterfaceAudience;
