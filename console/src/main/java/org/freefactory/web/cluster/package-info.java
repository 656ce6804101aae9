/** The page that tells how the servers are. */
@InterfaceAudience.Private
package org.freefactory.web.cluster;

import org.apache.hadoop.classification.InterfaceAudience;
