/**
 * {@code keep://} as a Hadoop {@code FileSystem} and {@code AbstractFileSystem}.
 *
 * <p>It only translates, between Hadoop's types and those of the {@code keep} package. It may use
 * only what both Hadoop 3.4 and 3.5 have, shaded or not.
 */
@InterfaceAudience.Public
package org.freefactory.fs;

import org.apache.hadoop.classification.InterfaceAudience;
