package org.freefactory.tree;

import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.ParentNotDirectoryException;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.manifest.TreePath;

/** Moving a file or directory, in both of Hadoop's styles. */
final class Renames {
  private Renames() {}

  static Outcome rename(Namespace tree, Rename change, Author author) throws IOException {
    TreePath source = tree.writable(change.getSource());
    TreePath target = tree.writable(change.getTarget());
    Inode moved = tree.reach(source);
    if (tree.find(target) == null && tree.trail(target).stream().anyMatch(File.class::isInstance)) {
      throw new ParentNotDirectoryException(
          "A parent of " + KeepPaths.uri(target) + " is not a directory");
    }
    if (change.getWhenTaken() != WhenTaken.ENTER) {
      checkStrictly(tree, source, target, change.getWhenTaken());
      return move(tree, source, target, change.getKeepsExpiry(), author);
    }
    if (moved == null || source.isRoot()) {
      return Outcome.of(tree, 0);
    }
    if (tree.find(target) instanceof Directory) {
      target = tree.writable(KeepPaths.absolute(target.child(source.name())));
    }
    if (target.equals(source)) {
      return Outcome.done(tree);
    }
    if (target.startsWith(source)
        || tree.find(target) != null
        || tree.find(target.parent()) == null) {
      return Outcome.of(tree, 0);
    }
    return move(tree, source, target, change.getKeepsExpiry(), author);
  }

  private static void checkStrictly(
      Namespace tree, TreePath source, TreePath target, WhenTaken whenTaken) throws IOException {
    String cannot =
        "Cannot rename " + KeepPaths.uri(source) + " to " + KeepPaths.uri(target) + ": ";
    Inode moved = tree.existing(source);
    if (source.isRoot()) {
      throw new IOException(cannot + "the root cannot move");
    }
    if (target.equals(source)) {
      throw new FileAlreadyExistsException(cannot + "they are the same");
    }
    if (target.startsWith(source) || target.isRoot()) {
      throw new IOException(cannot + "one is inside the other");
    }
    Inode taken = tree.find(target);
    if (taken == null) {
      return;
    }
    if (taken.getClass() != moved.getClass()) {
      throw new IOException(cannot + "one is a file and the other a directory");
    }
    if (whenTaken == WhenTaken.FAIL) {
      throw new FileAlreadyExistsException(cannot + "the target already exists");
    }
    if (taken.totals().entries() > 1) {
      throw new IOException(cannot + "the target directory is not empty");
    }
    DirectoryEdits.checkNotAName(target, taken);
    DirectoryEdits.checkNoSnapshots(target, taken.totals());
  }

  private static Outcome move(
      Namespace tree, TreePath source, TreePath target, boolean keepsExpiry, Author author)
      throws IOException {
    Inode moved = tree.existing(source);
    DirectoryEdits.requireParent(tree, target);
    Optional<TreePath> outer = tree.nameAround(target.parent());
    if (moved.totals().names() > 0 && outer.isPresent()) {
      throw new IOException(
          "Names do not nest: "
              + KeepPaths.uri(source)
              + " is or holds a name, and cannot move into the name "
              + KeepPaths.uri(outer.get())
              + ". Use 'ff copy' for its files.");
    }
    if (moved.totals().policies() > 0 && outer.isPresent()) {
      throw new IOException(
          KeepPaths.uri(source)
              + " is or holds a directory that expires or is scratch, and cannot move into a name."
              + " Use 'ff copy' for its files.");
    }
    PolicyEdits.checkSameClass(tree, source, target);
    checkFits(target, moved);
    Namespace next = tree.link(source, null, author.time()).link(target, moved, author.time());
    next = PathLog.note(next, source, moved, target);
    if (!keepsExpiry && moved instanceof Directory directory) {
      next = PolicyEdits.cancelExpiries(next, target, directory);
    }
    return Outcome.removing(next, tree.find(target));
  }

  /** Refuses to put a subtree where its paths would pass the limits, and be out of reach. */
  static void checkFits(TreePath path, Inode inode) throws IOException {
    int lengthLeft = KeepPaths.MAX_LENGTH - KeepPaths.absolute(path).length();
    if (!fits(inode, TreePath.MAX_DEPTH - path.depth(), lengthLeft)) {
      throw new IOException(
          "Paths below "
              + KeepPaths.uri(path)
              + " would pass the limit of "
              + KeepPaths.MAX_LENGTH
              + " characters or "
              + TreePath.MAX_DEPTH
              + " levels");
    }
  }

  private static boolean fits(Inode inode, int depthLeft, int lengthLeft) throws IOException {
    if (inode.bounds().depth() <= depthLeft && inode.bounds().pathLength() <= lengthLeft) {
      return true;
    }
    if (depthLeft < 0 || lengthLeft < 0) {
      return false;
    }
    for (Map.Entry<String, Inode> entry : ((Directory) inode).entries().entrySet()) {
      if (!fits(entry.getValue(), depthLeft - 1, lengthLeft - 1 - entry.getKey().length())) {
        return false;
      }
    }
    return true;
  }
}
