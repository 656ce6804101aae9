/**
 * The frame of the {@code ff} command: its entry point, its streams, progress, errors and exit
 * codes. The subcommands live in the packages below, and reach the outside only through {@link
 * org.freefactory.console.Console}.
 */
@InterfaceAudience.Private
package org.freefactory.console;

import org.apache.hadoop.classification.InterfaceAudience;
