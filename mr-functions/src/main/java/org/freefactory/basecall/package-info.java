/** Turns a stack of sequencing images into reads. All but {@code Stack} is arithmetic. */
@InterfaceAudience.Private
package org.freefactory.basecall;

import org.apache.hadoop.classification.InterfaceAudience;
