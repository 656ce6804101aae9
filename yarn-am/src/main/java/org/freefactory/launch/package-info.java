/**
 * Starts our code in a container on a node that has none of it.
 *
 * <p>A small bootstrap comes through YARN from the default file system. It fetches the runtime, the
 * submitter's class path, from Keep, once a node.
 */
@InterfaceAudience.Private
package org.freefactory.launch;

import org.apache.hadoop.classification.InterfaceAudience;
