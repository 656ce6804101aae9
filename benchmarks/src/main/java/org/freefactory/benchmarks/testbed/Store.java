package org.freefactory.benchmarks.testbed;

import java.io.Closeable;
import java.io.IOException;

/** A running file system. */
public sealed interface Store extends Closeable permits KeepCluster, HdfsCluster {
  FileClient client() throws IOException;

  /** Deletes a directory whose bytes no other file has, and frees their space before it returns. */
  void discard(String directory) throws IOException, InterruptedException;

  /** Waits until the servers have nothing left to do. */
  void settle() throws IOException, InterruptedException;
}
