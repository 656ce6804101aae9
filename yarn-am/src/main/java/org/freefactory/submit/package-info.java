/**
 * The owner's side of a job: submitting, following and controlling it.
 *
 * <p>It talks to Keep and to the ResourceManager, never to the job's master.
 */
@InterfaceAudience.Private
package org.freefactory.submit;

import org.apache.hadoop.classification.InterfaceAudience;
