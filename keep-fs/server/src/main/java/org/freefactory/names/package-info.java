/**
 * Plans the edits that move names: the comparison, and the versions that are to be added. It also
 * decides which blocks of an edit have to be admitted.
 *
 * <p>It reads the tree and stores manifests, but changes nothing itself.
 */
@InterfaceAudience.Private
package org.freefactory.names;

import org.apache.hadoop.classification.InterfaceAudience;
