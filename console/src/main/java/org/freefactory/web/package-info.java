/**
 * The web console's server: which page answers which request.
 *
 * <p>It holds no data and no rights of its own. Every page asks the cluster as its visitor.
 */
@InterfaceAudience.Private
package org.freefactory.web;

import org.apache.hadoop.classification.InterfaceAudience;
