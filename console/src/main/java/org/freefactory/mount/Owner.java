package org.freefactory.mount;

import java.io.IOException;
import java.time.Instant;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.util.functional.InvocationRaisingIOE;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * What POSIX lets a file's owner do whatever its mode, and Hadoop's rules only if it is writable.
 */
final class Owner {
  private static final int WRITABLE = 0200;

  private Owner() {}

  /** A negative mode, or no time, is left as it is. */
  static void setAttributes(Keep keep, TreePath path, int mode, @Nullable Instant modified)
      throws IOException {
    if (modified != null) {
      despiteMode(keep, path, () -> set(keep, path, -1, Math.max(modified.toEpochMilli(), 0)));
    }
    if (mode >= 0) {
      set(keep, path, mode, -1);
    }
  }

  static void despiteMode(Keep keep, TreePath path, InvocationRaisingIOE change)
      throws IOException {
    try {
      change.apply();
    } catch (AccessControlException e) {
      Entry entry = keep.status(path);
      if (!entry.owner().equals(keep.user()) || (entry.mode() & WRITABLE) != 0) {
        throw e;
      }
      set(keep, path, entry.mode() | WRITABLE, -1);
      try {
        change.apply();
      } finally {
        set(keep, path, entry.mode(), -1);
      }
    }
  }

  private static void set(Keep keep, TreePath path, int mode, long modified) throws IOException {
    keep.edit(new SetMetadata(KeepPaths.absolute(path), null, null, mode, modified, -1L));
  }
}
