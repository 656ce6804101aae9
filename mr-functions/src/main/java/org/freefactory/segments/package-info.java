/** Cuts large files between records, for functions that give each part a step of its own. */
@InterfaceAudience.Public
package org.freefactory.segments;

import org.apache.hadoop.classification.InterfaceAudience;
