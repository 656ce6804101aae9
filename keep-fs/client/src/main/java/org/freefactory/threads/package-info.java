/**
 * Threads that never keep a JVM alive, and work that is spread over them. It does no I/O itself.
 */
@InterfaceAudience.Private
package org.freefactory.threads;

import org.apache.hadoop.classification.InterfaceAudience;
