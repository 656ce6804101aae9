/** The functions that ship. They are written against the step API, as a user's would be. */
@InterfaceAudience.Private
package org.freefactory.functions;

import org.apache.hadoop.classification.InterfaceAudience;
