/** Recognises and reads compressed files. It touches only the streams that it is given. */
@InterfaceAudience.Private
package org.freefactory.compression;

import org.apache.hadoop.classification.InterfaceAudience;
