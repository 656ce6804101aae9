package org.freefactory.journal;

import java.io.IOException;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Author;
import org.freefactory.tree.Namespace;
import org.jspecify.annotations.Nullable;

/**
 * A change that was worked out on one state of the tree.
 *
 * @param change one of the kinds that an {@code Edit} holds
 * @param condition whether the change is still right on a later state; if not, it is planned again
 * @param reserved a directory that the change makes, and that is to be its maker's alone
 */
public record Plan(Object change, Condition condition, @Nullable TreePath reserved) {
  public Plan(Object change, Condition condition) {
    this(change, condition, null);
  }

  /** A quick test of the tree. It runs while all other edits wait. */
  @FunctionalInterface
  public interface Condition {
    boolean holds(Namespace tree) throws IOException;
  }

  /** Works a change out, or throws the reason why there can be none. It may take its time. */
  @FunctionalInterface
  public interface Planner {
    Plan plan(Namespace tree, Author author) throws IOException;
  }

  /** Returns the plan of a change that depends on nothing but its own checks. */
  public static Plan of(Object change) {
    return new Plan(change, tree -> true);
  }
}
