/**
 * The controller process: it stands for election and, while it is active, answers calls.
 *
 * <p>It wires the tree, the journal and the catalog together, and translates to and from the wire.
 */
@InterfaceAudience.Private
package org.freefactory.controller;

import org.apache.hadoop.classification.InterfaceAudience;
