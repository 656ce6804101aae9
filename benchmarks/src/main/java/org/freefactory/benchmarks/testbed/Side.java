package org.freefactory.benchmarks.testbed;

/** The file system that work is done on. */
public enum Side {
  KEEP,
  HDFS
}
