package org.freefactory.tree;

import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * A directory in which a {@link Scan} found files.
 *
 * @param current false in a version or a snapshot, and under a key
 * @param scratch whether its blocks may be scratch: they are kept, but not repaired or missed
 * @param wish what the name around it asks for
 */
public record Place(TreePath path, boolean current, boolean scratch, @Nullable Wish wish) {
  Place child(String name) {
    return new Place(path.child(name), current, scratch, wish);
  }

  /** Adds what the directory that is here asks for. */
  Place under(Directory directory) {
    return new Place(
        path,
        current,
        scratch || directory.history().policy().getScratch(),
        Wish.of(path, directory).orElse(wish));
  }

  Place snapshot(String name) {
    return new Place(path.child(KeepPaths.SNAPSHOTS).child(name), false, false, wish);
  }
}
