/** Sorts records by their bytes: within a step, on its local disk, and over a job, in buckets. */
@InterfaceAudience.Private
package org.freefactory.sorting;

import org.apache.hadoop.classification.InterfaceAudience;
