package org.freefactory.manifest;

import java.util.ArrayList;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * A path at which two trees differ. A directory that only one of them has is one difference, with
 * all that is in it.
 *
 * <p>Two files differ when their layouts do. If their sizes are equal, only reading them tells
 * whether their bytes differ too.
 *
 * @param before what the first tree has there, if anything
 * @param after what the second tree has there, if anything
 */
public record Difference(TreePath path, @Nullable Node before, @Nullable Node after) {
  static List<Difference> between(Tree before, Tree after) {
    List<Difference> found = new ArrayList<>();
    compare(TreePath.ROOT, before, after, found);
    return found;
  }

  private static void compare(TreePath here, Tree before, Tree after, List<Difference> found) {
    SortedSet<String> names = new TreeSet<>(TreePath.NAME_ORDER);
    names.addAll(before.entries().keySet());
    names.addAll(after.entries().keySet());
    for (String name : names) {
      Node left = before.entries().get(name);
      Node right = after.entries().get(name);
      if (left instanceof Tree leftTree && right instanceof Tree rightTree) {
        compare(here.child(name), leftTree, rightTree, found);
      } else if (!sameFile(left, right)) {
        found.add(new Difference(here.child(name), left, right));
      }
    }
  }

  private static boolean sameFile(@Nullable Node left, @Nullable Node right) {
    return left instanceof FileContent leftFile
        && right instanceof FileContent rightFile
        && leftFile.withoutHints().equals(rightFile.withoutHints());
  }
}
