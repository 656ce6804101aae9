/**
 * Finds files by their attributes.
 *
 * <p>It walks one state of the tree with one caller's rights. It keeps no index, and changes
 * nothing.
 */
@InterfaceAudience.Private
package org.freefactory.search;

import org.apache.hadoop.classification.InterfaceAudience;
