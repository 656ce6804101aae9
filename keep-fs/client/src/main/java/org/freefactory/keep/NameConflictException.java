package org.freefactory.keep;

import java.io.IOException;
import java.util.Optional;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/** A compare-and-set found something other than what it expected. Nothing has changed. */
public final class NameConflictException extends IOException {
  private static final long serialVersionUID = 1;

  private final @Nullable String current;

  /** Takes null for a path that does not exist, or was expected not to. */
  public NameConflictException(TreePath path, @Nullable Key expected, @Nullable Key current) {
    super(describe(KeepPaths.uri(path), expected, current));
    this.current = current == null ? null : current.toString();
  }

  private static String describe(String path, @Nullable Key expected, @Nullable Key current) {
    if (expected == null) {
      return path + " already exists, with the key " + current;
    }
    if (current == null) {
      return path + " does not exist, so its key is not " + expected;
    }
    return path + " now has the key " + current + ", not " + expected;
  }

  /** The key that the path has, or nothing if it does not exist. */
  public Optional<Key> current() {
    return Optional.ofNullable(current).map(Key::parse);
  }
}
