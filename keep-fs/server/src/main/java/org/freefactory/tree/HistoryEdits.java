package org.freefactory.tree;

import java.io.IOException;
import java.util.List;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Version;
import org.freefactory.keep.stored.AddSnapshot;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.stored.Graft;
import org.freefactory.keep.wire.Delete;
import org.freefactory.keep.wire.DeleteName;
import org.freefactory.keep.wire.RenameSnapshot;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Walk.Found;
import org.pcollections.TreePMap;

/** Replacing a directory by a stored tree; versions and snapshots. */
final class HistoryEdits {
  private HistoryEdits() {}

  static Outcome graft(Namespace tree, Graft change, Author author, TreeStore store)
      throws IOException {
    TreePath path = tree.writable(change.getPath());
    Inode old = tree.find(path);
    if (old instanceof File) {
      throw new FileAlreadyExistsException(Namespace.notADirectory(path));
    }
    if (old instanceof Directory directory) {
      checkReplaceable(path, directory);
    } else {
      tree = DirectoryEdits.makeParents(tree, path, author);
    }

    Directory added = store.thaw(change.getDirectory(), tree.nextId());
    Renames.checkFits(path, added);
    tree = tree.usingIds(added.totals().entries());
    tree =
        old instanceof Directory kept
            ? tree.update(
                path, kept.withContents(added.contents()).withAttributes(added.attributes()))
            : tree.link(path, added, author.time());
    tree = Charters.restore(tree, change.getCharters());
    if (change.getVersions().isEmpty()) {
      return Outcome.of(tree, 0);
    }

    TreePath namePath = KeepPaths.parse(change.getName());
    if (!tree.nameAround(path).orElse(path).equals(namePath)) {
      throw new IOException("Names do not nest, and " + KeepPaths.uri(path) + " is inside one");
    }
    if (tree.isScratch(namePath)) {
      throw new IOException("A name cannot be in a scratch directory: " + KeepPaths.uri(namePath));
    }
    Directory name = tree.directory(namePath);
    History history =
        name.history().plusVersions(change.getVersions()).withoutLapsedVersions(author.time());
    return Outcome.of(tree.update(namePath, name.withHistory(history)), history.latestNumber());
  }

  static void checkReplaceable(TreePath path, Directory directory) throws IOException {
    Totals below = directory.contents().totals();
    if (below.names() > 0) {
      TreePath inner = path.resolve(Walk.names(directory).get(0).path());
      throw new IOException(
          "Names do not nest: " + KeepPaths.uri(path) + " holds the name " + KeepPaths.uri(inner));
    }
    List<Found<File>> open = Walk.openFiles(directory);
    if (!open.isEmpty()) {
      throw new IOException(
          "Cannot replace "
              + KeepPaths.uri(path)
              + " while "
              + KeepPaths.uri(path.resolve(open.get(0).path()))
              + " is being written");
    }
    DirectoryEdits.checkNoSnapshots(path, below);
  }

  static Outcome deleteName(Namespace tree, DeleteName change, Author author) throws IOException {
    TreePath path = tree.writable(change.getPath());
    if (!(tree.existing(path) instanceof Directory directory && directory.history().isName())) {
      throw new IOException(KeepPaths.uri(path) + " is not a name; see 'ff name list'");
    }
    return DirectoryEdits.delete(tree, new Delete(change.getPath(), true, false), author);
  }

  static Outcome addSnapshot(Namespace tree, AddSnapshot change) throws IOException {
    TreePath path = tree.writable(change.getPath());
    Directory directory = tree.directory(path);
    TreePMap<String, Frozen> snapshots = directory.history().snapshots();
    checkFree(path, snapshots, change.getName());
    return with(tree, path, snapshots.plus(change.getName(), change.getDirectory()));
  }

  static Outcome renameSnapshot(Namespace tree, RenameSnapshot change) throws IOException {
    TreePath path = tree.writable(change.getPath());
    TreePMap<String, Frozen> snapshots = tree.directory(path).history().snapshots();
    Frozen snapshot = snapshots.get(change.getName());
    if (snapshot == null) {
      throw new IOException(KeepPaths.uri(path) + " has no snapshot " + change.getName());
    }
    snapshots = snapshots.minus(change.getName());
    if (change.getNewName() != null) {
      checkFree(path, snapshots, change.getNewName());
      snapshots = snapshots.plus(change.getNewName(), snapshot);
    }
    return with(tree, path, snapshots);
  }

  private static void checkFree(TreePath path, TreePMap<String, Frozen> snapshots, String name)
      throws IOException {
    KeepPaths.checkNameLength(TreePath.of(name).name());
    if (name.startsWith(Version.PREFIX) || name.equals(KeepPaths.SNAPSHOTS)) {
      throw new IllegalArgumentException("'" + name + "' is reserved, and cannot name a snapshot");
    }
    if (snapshots.containsKey(name)) {
      throw new IOException(KeepPaths.uri(path) + " already has a snapshot " + name);
    }
  }

  private static Outcome with(Namespace tree, TreePath path, TreePMap<String, Frozen> snapshots)
      throws IOException {
    Directory directory = tree.directory(path);
    return Outcome.done(
        tree.update(path, directory.withHistory(directory.history().withSnapshots(snapshots))));
  }
}
