/**
 * Stores images that are much like the one before: cuts them into chunks, packs the new ones into
 * blocks, and points at the others where they are.
 *
 * <p>It uses only what any client has of a cluster. What it saves is read like any other file.
 */
@InterfaceAudience.Private
package org.freefactory.checkpoint;

import org.apache.hadoop.classification.InterfaceAudience;
