package org.freefactory.rights;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.commons.io.function.IOFunction;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.keep.Version;
import org.freefactory.keep.stored.StoredVersion;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Attributes;
import org.freefactory.tree.Directory;
import org.freefactory.tree.File;
import org.freefactory.tree.Inode;
import org.freefactory.tree.PathLog;

/**
 * Holds what is in a directory's versions and snapshots to the permissions that it has now. It
 * serves one caller on one state of the tree, and is not safe for use by several threads.
 *
 * <p>Besides its own old permissions, an earlier file needs those of whatever is at its path now,
 * those of where it was moved to, and those that it was last given. Where a path is gone, the
 * latest version that has it stands in.
 */
final class PresentPermissions {
  private final Spot holder;
  private final Directory directory;
  private final Directory states;
  private final IOFunction<TreePath, Optional<Spot>> tree;
  private boolean lookedOutside;

  /**
   * Takes the directory that has the history, its {@code .snapshot}, and the caller's view of the
   * whole tree.
   */
  PresentPermissions(Spot holder, Directory states, IOFunction<TreePath, Optional<Spot>> tree) {
    this.holder = holder;
    this.states = states;
    this.tree = tree;
    directory = (Directory) holder.inode();
  }

  /**
   * All answers so far hold while this very object is in the tree, unless {@link #lookedOutside}.
   */
  Directory directory() {
    return directory;
  }

  boolean lookedOutside() {
    return lookedOutside;
  }

  /** Throws {@link UncheckedIOException} if a directory cannot be read from its blocks. */
  boolean allow(Spot old, FsAction action) {
    TreePath below = old.path().after(holder.path().depth() + 1);
    try {
      return below.isRoot() || allow(old, action, below.names().get(0), below.after(1));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private boolean allow(Spot old, FsAction action, String state, TreePath path) throws IOException {
    PathLog.Trace trace =
        directory.history().pathLog().trace(state, path, old.inode() instanceof Directory);
    Attributes last = trace.permissions();
    if ((last != null && !old.with(last).allows(action))
        || !allowAlong(path, trail(old, state, path), action)) {
      return false;
    }
    if (!trace.complete() && !isUnchanged(old, path) && !allowIfPrivate(old, action)) {
      return false;
    }
    if (trace.outside()) {
      return allowOutside(trace.path(), action) || allowIfPrivate(old, action);
    }
    if (trace.path().equals(path)) {
      return true;
    }
    List<Inode> trail = trail(old, state, trace.path());
    return allowAlong(trace.path(), trail, action)
        && (trail.size() >= trace.path().depth() - 1 || allowIfPrivate(old, action));
  }

  /** Whether the path still has a directory, or a file with the same bytes. */
  private boolean isUnchanged(Spot old, TreePath path) throws IOException {
    List<Inode> now = trailIn(directory, path, old.inode());
    return now.size() == path.depth()
        && (!(old.inode() instanceof File file)
            || file.content().equals(((File) now.get(now.size() - 1)).content()));
  }

  /** Where the trace is lost, the file may have been closed. Its owner and grants are left. */
  private static boolean allowIfPrivate(Spot old, FsAction action) {
    Attributes attributes = old.inode().attributes();
    return old.with(attributes.withMode(attributes.mode() & 0700)).allows(action);
  }

  private boolean allowOutside(TreePath path, FsAction action) throws IOException {
    lookedOutside = true;
    try {
      return tree.apply(path).filter(spot -> spot.allows(action)).isPresent();
    } catch (AccessControlException e) {
      return false;
    }
  }

  private boolean allowAlong(TreePath path, List<Inode> trail, FsAction action) {
    Spot spot = holder;
    boolean open = true;
    for (int depth = 0; depth < trail.size(); depth++) {
      open &= spot.allows(FsAction.EXECUTE);
      spot = spot.child(path.names().get(depth), trail.get(depth));
      open |= spot.isGranted();
    }
    return open && spot.allows(trail.size() == path.depth() ? action : FsAction.EXECUTE);
  }

  /** Lists what is on a path now, and past the end of that, what later versions had there. */
  private List<Inode> trail(Spot old, String state, TreePath path) throws IOException {
    List<Inode> trail = trailIn(directory, path, old.inode());
    List<StoredVersion> versions = directory.history().versions();
    // Owners are spared the search, which may read every version.
    for (int i = old.isOwn() ? -1 : versions.size() - 1;
        i >= 0 && trail.size() < path.depth();
        i--) {
      String name = Version.PREFIX + versions.get(i).getNumber();
      if (states.entries().get(name) instanceof Directory version) {
        List<Inode> there = trailIn(version, path, old.inode());
        trail.addAll(there.subList(Math.min(trail.size(), there.size()), there.size()));
      }
      if (name.equals(state)) {
        break;
      }
    }
    return trail;
  }

  /** Ends where a file has taken the place of a directory, or the other way round. */
  private static List<Inode> trailIn(Directory top, TreePath path, Inode last) throws IOException {
    List<Inode> trail = new ArrayList<>();
    for (Inode at = top; trail.size() < path.depth() && at instanceof Directory parent; ) {
      at = parent.entries().get(path.names().get(trail.size()));
      boolean isDirectory = trail.size() + 1 < path.depth() || last instanceof Directory;
      if (at == null || (at instanceof Directory) != isDirectory) {
        break;
      }
      trail.add(at);
    }
    return trail;
  }
}
