/**
 * Runs a program as the body of a step, and leaves no process behind.
 *
 * <p>It uses the step API, the local disk and {@code /proc}.
 */
@InterfaceAudience.Private
package org.freefactory.command;

import org.apache.hadoop.classification.InterfaceAudience;
