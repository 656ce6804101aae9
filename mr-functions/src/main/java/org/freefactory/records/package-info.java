/** Finds and reads the records of a step's files: lines, reads, sequences and rows. */
@InterfaceAudience.Private
package org.freefactory.records;

import org.apache.hadoop.classification.InterfaceAudience;
