package org.freefactory.console.data;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;

/** Listings that go through all levels. */
final class Entries {
  private Entries() {}

  /** Lists all that is below a path, each directory right before what is in it. */
  static List<Entry> below(Keep keep, TreePath path) throws IOException {
    List<Entry> entries = new ArrayList<>();
    collect(keep, path, entries);
    return entries;
  }

  private static void collect(Keep keep, TreePath path, List<Entry> entries) throws IOException {
    for (Entry entry : keep.list(path).toList()) {
      entries.add(entry);
      if (entry.isDirectory()) {
        collect(keep, entry.path(), entries);
      }
    }
  }
}
