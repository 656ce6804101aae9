/** Finds Java's regular expressions in lines too long for Java's own matcher. Uses only the JDK. */
@InterfaceAudience.Private
package org.freefactory.regex;

import org.apache.hadoop.classification.InterfaceAudience;
