/**
 * Plans the edits that move names: the comparison, and the versions that are to be added.
 *
 * <p>It reads the tree and stores manifests, but changes nothing itself.
 */
@InterfaceAudience.Private
package org.freefactory.names;

import org.apache.hadoop.classification.InterfaceAudience;
