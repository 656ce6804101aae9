package org.freefactory.console.data;

import java.io.IOException;
import java.util.Optional;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;

/**
 * Where {@code ff put} adds a single file.
 *
 * @param versioned whether its directory is a name, is in one, or is about to become one
 */
record FileTarget(TreePath path, boolean versioned) {
  /**
   * Reads a target as {@code cp} does. Returns nothing if it is just a name, whose files the one
   * file is to replace.
   */
  static Optional<FileTarget> of(Keep keep, String file, String typed) throws IOException {
    TreePath target = keep.resolve(typed);
    if (typed.endsWith("/") || typed.endsWith("/.") || typed.equals(".")) {
      return Optional.of(at(keep, target.child(file)));
    }
    if (target.isRoot() || KeepPaths.keyOf(target).isPresent()) {
      return Optional.empty();
    }
    Optional<Entry> taken = keep.find(target);
    boolean directory = taken.filter(Entry::isDirectory).isPresent();
    if (isInName(keep, target.parent()) || (taken.isPresent() && !directory)) {
      return Optional.of(at(keep, directory ? target.child(file) : target));
    }
    return target.name().equals(file) && typed.contains("/") && !directory
        ? Optional.of(at(keep, target))
        : Optional.empty();
  }

  /** A plain directory stays one, since no name could be made below it if it became a name. */
  private static FileTarget at(Keep keep, TreePath path) throws IOException {
    TreePath directory = path.parent();
    boolean newName = !directory.equals(keep.home()) && keep.find(directory).isEmpty();
    return new FileTarget(path, newName || isInName(keep, directory));
  }

  private static boolean isInName(Keep keep, TreePath directory) throws IOException {
    for (TreePath above = directory; !above.isRoot(); above = above.parent()) {
      try {
        if (keep.find(above).filter(entry -> entry.version() > 0).isPresent()) {
          return true;
        }
      } catch (AccessControlException e) {
        // A grant may lead through a directory that its holder cannot look at.
      }
    }
    return false;
  }
}
