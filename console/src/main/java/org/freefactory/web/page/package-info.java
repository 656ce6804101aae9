/**
 * What all pages share: a request, its reply, and links. The templates are in {@code src/main/jte}.
 */
@InterfaceAudience.Private
package org.freefactory.web.page;

import org.apache.hadoop.classification.InterfaceAudience;
