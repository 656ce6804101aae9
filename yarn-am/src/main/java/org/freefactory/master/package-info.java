/**
 * The ApplicationMaster: it serves steps to workers, journals what they report, and assembles the
 * output.
 *
 * <p>Only {@code MasterMain} and {@code Containers} speak to YARN.
 */
@InterfaceAudience.Private
package org.freefactory.master;

import org.apache.hadoop.classification.InterfaceAudience;
