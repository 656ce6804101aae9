/** The pages that submit, follow and control jobs, by way of their records. */
@InterfaceAudience.Private
package org.freefactory.web.jobs;

import org.apache.hadoop.classification.InterfaceAudience;
