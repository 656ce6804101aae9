package org.freefactory.tree;

/** A file or a directory. It is immutable; an edit makes a new one with the same id. */
public sealed interface Inode permits File, Directory {
  /** The number that stays with it through renames and restarts, and is never used again. */
  long id();

  Attributes attributes();

  Inode withAttributes(Attributes attributes);

  /** Counts this and all that is below it. */
  Totals totals();

  /** Bounds this and all that is below it. */
  Bounds bounds();
}
