package org.freefactory.console.data;

import java.io.IOException;
import org.freefactory.console.Words;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.TreePath;

/** A path, and the cluster that it is in. */
record Place(Keep keep, TreePath path) {
  /** Some work in a place's cluster. */
  @FunctionalInterface
  interface Work<T> {
    T run() throws IOException;
  }

  /** Does the work, and has any failure spell its paths with this cluster's name. */
  <T> T attempt(Work<T> work) throws IOException {
    try {
      return work.run();
    } catch (IOException e) {
      throw naming(keep, e);
    }
  }

  /** A controller does not know what others call it, and writes its paths as keep:///path. */
  static IOException naming(Keep keep, IOException failure) {
    String message = String.valueOf(failure.getMessage());
    String named = Words.inCluster(keep, message);
    return named.equals(message) ? failure : new IOException(named, failure);
  }

  Node read() throws IOException {
    return attempt(() -> keep.read(path));
  }

  @Override
  public String toString() {
    return Words.uri(keep, path);
  }
}
