package org.freefactory.tree;

import java.util.Optional;
import org.freefactory.keep.wire.Policy;
import org.freefactory.manifest.TreePath;

/**
 * The copies that a name asks for, of its files, versions and snapshots alike.
 *
 * @param copies the fewest that each block is to have, or 0
 * @param budget the bytes that all copies together may take, or 0
 */
public record Wish(TreePath name, int copies, long budget) {
  static Optional<Wish> of(TreePath path, Directory name) {
    Policy policy = name.history().policy();
    return policy.getCopies() == 0 && policy.getBudget() == 0
        ? Optional.empty()
        : Optional.of(new Wish(path, policy.getCopies(), policy.getBudget()));
  }
}
