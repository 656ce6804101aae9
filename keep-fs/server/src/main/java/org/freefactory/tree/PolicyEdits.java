package org.freefactory.tree;

import java.io.IOException;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.ApplyPolicy;
import org.freefactory.keep.wire.Delete;
import org.freefactory.keep.wire.Policy;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.manifest.TreePath;

/** Setting what a directory asks of the cluster, and dropping what it no longer keeps. */
public final class PolicyEdits {
  private PolicyEdits() {}

  static Outcome set(Namespace tree, SetPolicy change) throws IOException {
    TreePath path = tree.writable(change.getPath());
    Directory directory = tree.directory(path);
    check(tree, path, directory, change);
    Policy old = directory.history().policy();
    Policy next =
        new Policy(
            change.getVersions() < 0 ? old.getVersions() : change.getVersions(),
            change.getVersionMillis() < 0 ? old.getVersionMillis() : change.getVersionMillis(),
            change.getCopies() < 0 ? old.getCopies() : change.getCopies(),
            change.getBudget() < 0 ? old.getBudget() : change.getBudget(),
            change.getExpires() < 0 ? old.getExpires() : change.getExpires(),
            change.getScratch() || old.getScratch());
    return Outcome.done(
        next.equals(old)
            ? tree
            : tree.update(path, directory.withHistory(directory.history().withPolicy(next))));
  }

  private static void check(Namespace tree, TreePath path, Directory directory, SetPolicy change)
      throws IOException {
    String uri = KeepPaths.uri(path);
    boolean ofAName =
        change.getVersions() >= 0
            || change.getVersionMillis() >= 0
            || change.getCopies() >= 0
            || change.getBudget() >= 0;
    if (ofAName && !directory.history().isName()) {
      throw new IOException(uri + " is not a name; see 'ff name list'");
    }
    if (change.getCopies() > 0) {
      AttributeEdits.checkCopies(change.getCopies());
    }
    if ((change.getExpires() > 0 || change.getScratch())
        && (path.isRoot() || tree.nameAround(path).isPresent())) {
      throw new IOException(
          "Only a directory below the root and outside names can expire or be scratch, not " + uri);
    }
    if (change.getScratch() && directory.totals().entries() > 1 && !tree.isScratch(path)) {
      throw new IOException("Only an empty directory can become scratch, not " + uri);
    }
  }

  /** Returns the tree in which neither the directory at a path nor any below it expires. */
  static Namespace cancelExpiries(Namespace tree, TreePath path, Directory directory)
      throws IOException {
    Namespace next = tree;
    for (Walk.Found<Directory> found : Walk.policies(directory)) {
      if (found.inode().history().policy().getExpires() > 0) {
        String expiring = KeepPaths.absolute(path.resolve(found.path()));
        next = set(next, SetPolicy.newBuilder().setPath(expiring).setExpires(0).build()).next();
      }
    }
    return next;
  }

  /** Whether a directory's time has come. One that holds names or snapshots stays. */
  public static boolean hasExpired(Directory directory, long now) {
    long expires = directory.history().policy().getExpires();
    return expires > 0
        && expires <= now
        && directory.totals().names() == 0
        && directory.totals().snapshots() == 0;
  }

  /** The result counts what was dropped: the directory, or versions. */
  static Outcome apply(Namespace tree, ApplyPolicy change, Author author) throws IOException {
    TreePath path = tree.writable(change.getPath());
    if (!(tree.find(path) instanceof Directory directory)) {
      return Outcome.of(tree, 0);
    }
    if (hasExpired(directory, author.time())) {
      return DirectoryEdits.delete(tree, new Delete(change.getPath(), true, false), author);
    }
    History history = directory.history();
    int lapsed = history.lapsedVersions(author.time());
    return Outcome.of(
        lapsed == 0
            ? tree
            : tree.update(
                path, directory.withHistory(history.withoutLapsedVersions(author.time()))),
        lapsed);
  }

  /** Refuses a move that would pass scratch blocks off as durable, or leave durable ones to rot. */
  static void checkSameClass(Namespace tree, TreePath source, TreePath target) throws IOException {
    if (tree.isScratch(source.parent()) != tree.isScratch(target.parent())) {
      throw new IOException(
          "Cannot move "
              + KeepPaths.uri(source)
              + " into or out of a scratch directory; use 'ff copy'");
    }
  }
}
