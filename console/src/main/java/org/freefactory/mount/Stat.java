package org.freefactory.mount;

import java.time.Instant;
import org.freefactory.keep.Entry;

/** What a program is told of a file or directory. */
record Stat(boolean directory, int mode, long size, Instant modified) {
  static Stat of(Entry entry) {
    return new Stat(
        entry.isDirectory(),
        entry.mode(),
        entry.isDirectory() ? 0 : entry.size(),
        entry.modified());
  }
}
