/**
 * Shortens the start of the {@code ff} command. Nothing here may change what a command does or
 * prints, also when it fails.
 */
@InterfaceAudience.Private
package org.freefactory.startup;

import org.apache.hadoop.classification.InterfaceAudience;
