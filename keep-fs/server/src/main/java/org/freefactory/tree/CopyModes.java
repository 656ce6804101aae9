package org.freefactory.tree;

import java.io.IOException;
import java.util.Map;
import java.util.SortedMap;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * Closes the modes of a copy of a version or snapshot, so that no path in it is more open to the
 * group and to others than it was then, or than it is now.
 */
public final class CopyModes {
  private static final int OWNER_AND_STICKY = 01700;
  private static final int READ = 0444;

  private final Namespace tree;
  private final Directory holder;
  private final String state;
  private final TreePath place;
  private final Map<TreePath, Inode> absent;

  private CopyModes(
      Namespace tree, Directory holder, String state, TreePath place, Map<TreePath, Inode> absent) {
    this.tree = tree;
    this.holder = holder;
    this.state = state;
    this.place = place;
    this.absent = absent;
  }

  /** Limits a copy of the directory at a path. One from outside {@code .snapshot} is left alone. */
  public static Directory limit(
      TreeStore store, Views views, Namespace tree, TreePath source, Directory copy)
      throws IOException {
    int depth = source.names().indexOf(KeepPaths.SNAPSHOTS);
    if (depth < 0
        || depth + 1 == source.depth()
        || !(tree.find(source.prefix(depth)) instanceof Directory holder)
        || !holder.history().all().containsKey(source.names().get(depth + 1))) {
      return copy;
    }
    TreePath place = source.after(depth + 2);
    CopyModes modes =
        new CopyModes(
            tree,
            holder,
            source.names().get(depth + 1),
            place,
            ReturningPaths.find(store, holder, place, copy));
    return (Directory) modes.limit(TreePath.ROOT, views.find(tree, source), copy);
  }

  private Inode limit(TreePath below, @Nullable Inode then, Inode copy) throws IOException {
    TreePath path = place.resolve(below);
    PathLog.Trace trace = holder.history().pathLog().trace(state, path, copy instanceof Directory);
    Inode moved =
        trace.outside() ? tree.find(trace.path()) : ReturningPaths.at(holder, trace.path());
    Inode limited = copy;
    for (Inode other :
        new Inode[] {then, ReturningPaths.at(holder, path), absent.get(below), moved}) {
      if (other != null && ReturningPaths.sameKind(other, copy)) {
        limited = within(limited, other.attributes());
      }
    }
    if (trace.permissions() != null) {
      limited = within(limited, trace.permissions());
    }
    if (!(limited instanceof Directory directory && then instanceof Directory earlier)) {
      return limited;
    }
    SortedMap<String, Inode> entries = Contents.newEntries();
    for (Map.Entry<String, Inode> entry : directory.entries().entrySet()) {
      String name = entry.getKey();
      entries.put(name, limit(below.child(name), earlier.entries().get(name), entry.getValue()));
    }
    return directory.withContents(Contents.of(entries));
  }

  /** Whoever may still read a file keeps the execute bit that it had. */
  private static Inode within(Inode inode, Attributes limit) {
    int allowed = Acl.flatten(limit).mode() | OWNER_AND_STICKY;
    if (inode instanceof File) {
      allowed |= (allowed & READ) >> 2;
    }
    Attributes own = inode.attributes();
    return (own.mode() & allowed) == own.mode()
        ? inode
        : inode.withAttributes(
            own.withMode(own.mode() & allowed).withModeOrigin(limit.modeOrigin()));
  }
}
