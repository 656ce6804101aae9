/**
 * The ApplicationMaster: it serves steps to workers, journals what they report, and assembles the
 * output.
 *
 * <p>Only {@code MasterMain}, {@code Containers} and {@code ResourceManagerHeartbeat} speak to
 * YARN.
 */
@InterfaceAudience.Private
package org.freefactory.master;

import org.apache.hadoop.classification.InterfaceAudience;
