/** Turns measurements into Markdown. */
@InterfaceAudience.Private
package org.freefactory.benchmarks.report;

import org.apache.hadoop.classification.InterfaceAudience;
