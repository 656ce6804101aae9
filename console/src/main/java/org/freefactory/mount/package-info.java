/**
 * A cluster as a local directory, through FUSE.
 *
 * <p>It is one more client, with its user's rights. Only {@code Mount}, {@code Callbacks} and the
 * {@code Fuse} classes know FUSE, and only {@code Closer} looks at other processes.
 */
@InterfaceAudience.Private
package org.freefactory.mount;

import org.apache.hadoop.classification.InterfaceAudience;
