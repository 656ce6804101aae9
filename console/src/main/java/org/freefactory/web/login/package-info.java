/** Who is visiting the console, and the clients that act as them. Sessions are only in memory. */
@InterfaceAudience.Private
package org.freefactory.web.login;

import org.apache.hadoop.classification.InterfaceAudience;
