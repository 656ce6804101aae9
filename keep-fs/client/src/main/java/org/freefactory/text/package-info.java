/** Users' text: read however it was saved, and shown without harm. Uses only the JDK. */
@InterfaceAudience.Private
package org.freefactory.text;

import org.apache.hadoop.classification.InterfaceAudience;
