/** Reads and writes images without changing a pixel. It touches only a step's files. */
@InterfaceAudience.Private
package org.freefactory.images;

import org.apache.hadoop.classification.InterfaceAudience;
