package org.freefactory.mount;

import java.io.IOException;
import java.time.Instant;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.util.functional.CallableRaisingIOE;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * What POSIX lets a file's owner do whatever its mode, and Hadoop's rules only if it is readable
 * and writable.
 */
final class Owner {
  private static final int READ_WRITE = 0600;

  private Owner() {}

  /** A negative mode, or no time, is left as it is. */
  static void setAttributes(Keep keep, TreePath path, int mode, @Nullable Instant modified)
      throws IOException {
    if (modified != null) {
      // The controller takes -1 for no time, so that one millisecond gives way to its neighbour.
      long millis = modified.toEpochMilli();
      despiteMode(keep, path, () -> set(keep, path, -1, millis == -1 ? -2 : millis));
    }
    if (mode >= 0) {
      set(keep, path, mode, -1);
    }
  }

  static <T> T despiteMode(Keep keep, TreePath path, CallableRaisingIOE<T> change)
      throws IOException {
    try {
      return change.apply();
    } catch (AccessControlException e) {
      Entry entry = keep.status(path);
      if (!entry.owner().equals(keep.user()) || (entry.mode() & READ_WRITE) == READ_WRITE) {
        throw e;
      }
      set(keep, path, entry.mode() | READ_WRITE, -1);
      try {
        return change.apply();
      } finally {
        set(keep, path, entry.mode(), -1);
      }
    }
  }

  private static long set(Keep keep, TreePath path, int mode, long modified) throws IOException {
    return keep.edit(new SetMetadata(KeepPaths.absolute(path), null, null, mode, modified, -1L));
  }
}
