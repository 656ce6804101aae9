/** Users' text: decoded however it was saved, parsed as values and patterns, and shown safely. */
@InterfaceAudience.Private
package org.freefactory.text;

import org.apache.hadoop.classification.InterfaceAudience;
