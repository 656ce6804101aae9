package org.freefactory.console.data;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.NoSuchElementException;
import org.apache.hadoop.fs.RemoteIterator;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.Listing;
import org.freefactory.manifest.TreePath;

/** A listing that goes through all levels, and holds one page of each. */
final class Entries implements RemoteIterator<Entry> {
  private final Keep keep;
  private final Deque<Listing> levels = new ArrayDeque<>();

  private Entries(Keep keep, TreePath path) throws IOException {
    this.keep = keep;
    levels.push(keep.list(path));
  }

  /** Lists all that is below a path, each directory right before what is in it. */
  static Entries below(Keep keep, TreePath path) throws IOException {
    return new Entries(keep, path);
  }

  @Override
  public boolean hasNext() throws IOException {
    while (!levels.isEmpty() && !levels.element().hasNext()) {
      levels.pop();
    }
    return !levels.isEmpty();
  }

  @Override
  public Entry next() throws IOException {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    Entry entry = levels.element().next();
    if (entry.isDirectory()) {
      levels.push(keep.list(entry.path()));
    }
    return entry;
  }
}
