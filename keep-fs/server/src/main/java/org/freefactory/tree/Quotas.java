package org.freefactory.tree;

import java.io.IOException;
import java.util.List;
import org.apache.hadoop.fs.ClusterStorageCapacityExceededException;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.Graft;
import org.freefactory.keep.stored.KeptCharter;
import org.freefactory.keep.wire.Charter;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.Write;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/** Refuses an edit that grows a directory past its quota. One that is over it may still shrink. */
final class Quotas {
  private Quotas() {}

  static void check(Namespace before, Namespace after, Object change) throws IOException {
    TreePath path = grown(before, change);
    if (path != null) {
      checkAlong(before, after, path);
    }
    if (change instanceof Graft graft) {
      for (KeptCharter kept : graft.getCharters()) {
        checkAlong(before, after, KeepPaths.parse(kept.getPath()));
      }
    }
  }

  private static void checkAlong(Namespace before, Namespace after, TreePath path)
      throws IOException {
    List<Inode> old = before.trail(path);
    List<Inode> now = after.trail(path);
    for (int depth = 0; depth < Math.min(old.size(), now.size()); depth++) {
      if (now.get(depth) instanceof Directory directory && directory.history().hasCharter()) {
        Totals is = directory.totals();
        check(
            path.prefix(depth),
            directory.history().charter(),
            old.get(depth).totals(),
            is.entries(),
            is.copiedBytes());
      }
    }
  }

  /** Checks one directory that is to have so many entries and bytes. */
  static void check(TreePath path, Charter charter, Totals was, long entries, long copiedBytes)
      throws IOException {
    check(path, "files and directories", charter.getEntryQuota(), was.entries(), entries);
    check(
        path, "bytes, counting each copy", charter.getByteQuota(), was.copiedBytes(), copiedBytes);
  }

  private static void check(TreePath path, String unit, long quota, long was, long is)
      throws IOException {
    if (quota >= 0 && is > quota && is > was) {
      throw new ClusterStorageCapacityExceededException(
          "The quota of %s is %s %s. It has %s, and this would make %s."
              .formatted(KeepPaths.uri(path), quota, unit, was, is));
    }
  }

  /** Returns where a change adds something, if it can. */
  private static @Nullable TreePath grown(Namespace before, Object change) throws IOException {
    if (change instanceof Write write) {
      return before
          .findOpenFile(write.getId(), KeepPaths.parse(write.getPath()))
          .map(Walk.Found::path)
          .orElse(null);
    }
    if (change instanceof Rename rename) {
      return KeepPaths.parse(rename.getTarget());
    }
    return Edits.pathOf(change).map(KeepPaths::parse).orElse(null);
  }
}
