package org.freefactory.tree;

import org.jspecify.annotations.Nullable;

/**
 * What an edit comes to.
 *
 * @param next the tree afterwards; the very same object if nothing changed
 * @param result the number that the caller is told
 * @param removed a directory that left the tree, whose names go with it
 */
public record Outcome(Namespace next, long result, @Nullable Directory removed) {
  static Outcome done(Namespace next) {
    return of(next, 1);
  }

  static Outcome of(Namespace next, long result) {
    return new Outcome(next, result, null);
  }

  static Outcome removing(Namespace next, @Nullable Inode removed) {
    return new Outcome(next, 1, removed instanceof Directory directory ? directory : null);
  }
}
