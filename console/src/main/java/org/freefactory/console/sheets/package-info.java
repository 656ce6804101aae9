/** Reads sample sheets, and finds the files that their rows stand for. */
@InterfaceAudience.Private
package org.freefactory.console.sheets;

import org.apache.hadoop.classification.InterfaceAudience;
