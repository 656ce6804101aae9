/**
 * Finds functions, among those that ship, on the local disk and in git; reads what they declare;
 * and stores them.
 */
@InterfaceAudience.Private
package org.freefactory.code;

import org.apache.hadoop.classification.InterfaceAudience;
