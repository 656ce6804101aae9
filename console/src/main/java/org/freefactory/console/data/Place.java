package org.freefactory.console.data;

import java.io.IOException;
import org.freefactory.console.Words;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.TreePath;

/** A path, and the cluster that it is in. */
record Place(Keep keep, TreePath path) {
  /** Allows 200,000 files with -Xmx256m, of which the JVM keeps a little for itself. */
  private static final long HEAP_BYTES_PER_FILE = 1280;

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

  /** Returns a file's layout, or a directory's tree if the heap has room for it. */
  Node read() throws IOException {
    Entry entry = attempt(() -> keep.status(path, Entry.Detail.CONTENT));
    if (!entry.isDirectory()) {
      return entry.content();
    }
    long heap = Runtime.getRuntime().maxMemory();
    if (entry.files() > heap / HEAP_BYTES_PER_FILE) {
      long neededMegabytes = (entry.files() * HEAP_BYTES_PER_FILE) >> 20;
      throw new IOException(
          "%s has %s files, too many for a heap of %s MB. Give it more, as in FF_OPTS=-Xmx%sm"
              .formatted(this, entry.files(), heap >> 20, 2 * neededMegabytes));
    }
    return attempt(() -> keep.read(path));
  }

  @Override
  public String toString() {
    return Words.uri(keep, path);
  }
}
