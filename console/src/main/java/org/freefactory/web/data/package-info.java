/**
 * The pages that show names, directories, files and images, and the downloads. They change nothing.
 */
@InterfaceAudience.Private
package org.freefactory.web.data;

import org.apache.hadoop.classification.InterfaceAudience;
