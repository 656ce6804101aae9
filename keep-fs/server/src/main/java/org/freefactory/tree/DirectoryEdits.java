package org.freefactory.tree;

import java.io.IOException;
import java.util.List;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.ParentNotDirectoryException;
import org.apache.hadoop.fs.PathIsNotEmptyDirectoryException;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Delete;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.manifest.TreePath;

/** Making directories, and deleting. */
final class DirectoryEdits {
  /** Whoever causes a directory to be made on the way must be able to go on into it. */
  private static final int OWNER_WRITE_EXECUTE = 0300;

  private DirectoryEdits() {}

  static Outcome make(Namespace tree, MakeDirectory change, Author author) throws IOException {
    TreePath path = tree.writable(change.getPath());
    Inode existing = tree.find(path);
    if (existing instanceof Directory) {
      // As with mkdir, only a caller that asks for no parents is told that it was there.
      return Outcome.of(tree, change.getParents() ? 1 : 0);
    }
    if (existing != null) {
      throw new FileAlreadyExistsException("Path is not a directory: " + KeepPaths.uri(path));
    }
    Namespace ready =
        change.getParents()
            ? makeParents(tree, path, change.getMode(), change.getUnmasked(), author)
            : requireParent(tree, path);
    Namespace made = add(ready, path, change.getMode(), change.getUnmasked(), author);
    Directory directory = made.directory(path);
    return Outcome.done(
        change.getAlone()
            ? made.update(
                path, directory.withAttributes(directory.attributes().secluded(change.getMode())))
            : made);
  }

  /** Makes the missing directories above a new entry, with the mode of the last that exists. */
  static Namespace makeParents(Namespace tree, TreePath path, Author author) throws IOException {
    List<Inode> trail = tree.trail(path.parent());
    return makeParents(tree, path, trail.get(trail.size() - 1).attributes().mode(), -1, author);
  }

  private static Namespace makeParents(
      Namespace tree, TreePath path, int mode, int unmasked, Author author) throws IOException {
    for (int depth = existingDepth(tree, path) + 1; depth < path.depth(); depth++) {
      tree = add(tree, path.prefix(depth), (mode & 0777) | OWNER_WRITE_EXECUTE, unmasked, author);
    }
    return tree;
  }

  static Namespace requireParent(Namespace tree, TreePath path) throws IOException {
    if (existingDepth(tree, path) < path.depth() - 1) {
      throw Namespace.missing(path.parent());
    }
    return tree;
  }

  /** Checks the way to a new entry, and returns the depth of the last directory that is there. */
  private static int existingDepth(Namespace tree, TreePath path) throws IOException {
    List<Inode> trail = tree.trail(path.parent());
    int depth = trail.size() - 1;
    if (trail.get(depth) instanceof File) {
      throw new ParentNotDirectoryException(Namespace.notADirectory(path.prefix(depth)));
    }
    for (String name : path.names().subList(depth, path.depth())) {
      KeepPaths.checkNameLength(name);
    }
    return depth;
  }

  private static Namespace add(Namespace tree, TreePath path, int mode, int unmasked, Author author)
      throws IOException {
    Directory parent = tree.directory(path.parent());
    Attributes attributes =
        Acl.inherit(
            parent.attributes(),
            author.directoryIn(parent).withMode(mode),
            unmasked,
            /* isDirectory= */ true);
    return tree.link(path, Directory.empty(tree.nextId(), attributes), author.time()).usingIds(1);
  }

  static Outcome delete(Namespace tree, Delete change, Author author) throws IOException {
    TreePath path = tree.writable(change.getPath());
    Inode inode = tree.reach(path);
    if (change.getOnlyEmptyFile()
        && !(inode instanceof File file && file.content().size() == 0 && file.lease() == null)) {
      return Outcome.of(tree, 0);
    }
    if (inode != null && inode.totals().entries() > 1 && !change.getRecursive()) {
      throw new PathIsNotEmptyDirectoryException(KeepPaths.uri(path));
    }
    if (inode == null || path.isRoot()) {
      return Outcome.of(tree, 0);
    }
    if (!change.getRecursive()) {
      checkNotAName(path, inode);
    }
    checkNoSnapshots(path, inode.totals());
    return Outcome.removing(tree.link(path, null, author.time()), inode);
  }

  /** Refuses to take a name for an empty directory: it has its versions, if nothing else. */
  static void checkNotAName(TreePath path, Inode empty) throws IOException {
    if (empty.totals().names() > 0) {
      throw new IOException(
          KeepPaths.uri(path) + " is a name with a history; 'ff name delete' removes both");
    }
  }

  /** Refuses to drop directories that have snapshots, which would go with them. */
  static void checkNoSnapshots(TreePath path, Totals dropped) throws IOException {
    if (dropped.snapshots() > 0) {
      throw new IOException(
          "There are snapshots in " + KeepPaths.uri(path) + "; delete those first");
    }
  }
}
