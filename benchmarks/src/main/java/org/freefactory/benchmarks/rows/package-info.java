/** What is measured, against what, and what counts as fast enough. It does no I/O. */
@InterfaceAudience.Private
package org.freefactory.benchmarks.rows;

import org.apache.hadoop.classification.InterfaceAudience;
