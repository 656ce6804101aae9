/** Who is calling, and whom a call is for. Plain values, which both ends of a link share. */
@InterfaceAudience.Private
package org.freefactory.access;

import org.apache.hadoop.classification.InterfaceAudience;
