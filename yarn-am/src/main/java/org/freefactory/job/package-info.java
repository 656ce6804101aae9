/**
 * A job's record in Keep: its request, control, status, journal and logs, and how records are found
 * again.
 *
 * <p>Submitters, masters and workers all use it. It knows nothing of YARN.
 */
@InterfaceAudience.Private
package org.freefactory.job;

import org.apache.hadoop.classification.InterfaceAudience;
