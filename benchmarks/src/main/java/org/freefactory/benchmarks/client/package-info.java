/**
 * The program that works on a file system for the benchmarks, in a JVM of its own. It knows only
 * Hadoop's API, so the same code runs on Keep and on HDFS.
 */
@InterfaceAudience.Private
package org.freefactory.benchmarks.client;

import org.apache.hadoop.classification.InterfaceAudience;
