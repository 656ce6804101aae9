package org.freefactory.rights;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.Identity;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.Append;
import org.freefactory.keep.wire.Concat;
import org.freefactory.keep.wire.Create;
import org.freefactory.keep.wire.Delete;
import org.freefactory.keep.wire.DeleteName;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.PathTags;
import org.freefactory.keep.wire.PutMode;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.RevokeLease;
import org.freefactory.keep.wire.Right;
import org.freefactory.keep.wire.SetCopies;
import org.freefactory.keep.wire.SetExtended;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.keep.wire.SetQuota;
import org.freefactory.keep.wire.SetTags;
import org.freefactory.keep.wire.Truncate;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.keep.wire.Write;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Edits;
import org.freefactory.tree.File;
import org.freefactory.tree.Inode;
import org.freefactory.tree.Namespace;
import org.jspecify.annotations.Nullable;

/**
 * Checks one request for a change against the rules of HDFS and the grants. What is wrong with the
 * change in other ways is left for the edit itself to say.
 */
public final class EditRights {
  private final Identity caller;
  private final Removals removals = new Removals();

  /** The spots on the way to a path, as far as they exist. */
  private record Way(TreePath path, List<Spot> spots) {
    @Nullable Spot end() {
      return spots.size() > path.depth() ? last() : null;
    }

    Spot last() {
      return spots.get(spots.size() - 1);
    }

    /** The last that exists above the path. */
    Spot ancestor() {
      return spots.get(Math.max(Math.min(spots.size(), path.depth()) - 1, 0));
    }

    void checkMovers() throws AccessControlException {
      for (Spot spot : spots) {
        Removals.checkMover(spot);
      }
    }
  }

  public EditRights(Identity caller) {
    this.caller = caller;
  }

  /**
   * Returns the directory that the change would make by a right to reserve, if any.
   *
   * @param change one of an {@code EditRequest}, or a request for a put or a snapshot
   * @throws AccessControlException if the caller may not make it
   */
  public Optional<TreePath> check(Namespace tree, Object change) throws IOException {
    // Only the writer knows a lease, and was checked when it opened the file.
    if (caller.isSuperuser() || change instanceof Write) {
      return Optional.empty();
    }
    if (change instanceof SetTags batch) {
      Tags.checkSize(batch);
      for (PathTags item : batch.getItems()) {
        check(tree, new SetExtended(Tags.pathOf(batch, item), Tags.PREFIX, null, true, true));
      }
      return Optional.empty();
    }
    Way way = way(tree, Edits.pathOf(change).orElseThrow());
    Spot end = way.end();
    if (change instanceof MakeDirectory) {
      return end == null ? checkAdding(way, true) : Optional.empty();
    } else if (change instanceof Create create) {
      return checkCreate(way, create);
    } else if (change instanceof PutRequest put) {
      return end == null ? checkAdding(way, true) : checkReplacing(tree, way, put.getMode());
    } else if (change instanceof Rename rename) {
      checkRename(tree, way, rename);
    } else if (change instanceof Delete || change instanceof DeleteName) {
      checkDelete(way);
    } else if (change instanceof SetQuota) {
      throw new AccessControlException(
          "Permission denied: only a superuser sets the quotas of " + KeepPaths.uri(way.path()));
    } else if (end != null) {
      checkInPlace(tree, way, end, change);
    }
    return Optional.empty();
  }

  private Way way(Namespace tree, String text) throws IOException {
    TreePath path = tree.writable(text);
    return new Way(path, Spot.along(caller, path, tree.trail(path)));
  }

  private void checkInPlace(Namespace tree, Way way, Spot end, Object change) throws IOException {
    // The owner of a name can always change who may move it, and its other permissions.
    for (Spot above : way.spots().subList(0, way.path().depth())) {
      Removals.checkMover(above);
    }
    if (change instanceof Append || change instanceof Truncate || change instanceof RevokeLease) {
      if (end.inode() instanceof File || !(change instanceof Append)) {
        end.require(FsAction.WRITE);
      }
    } else if (change instanceof Concat concat) {
      end.require(FsAction.WRITE);
      for (String text : concat.getSources()) {
        Way source = way(tree, text);
        if (source.end() != null) {
          source.last().require(FsAction.READ);
        }
        checkUnlink(source);
      }
    } else if (change instanceof SetCopies) {
      end.require(FsAction.WRITE);
    } else if (change instanceof SetMetadata set) {
      checkMetadata(end, set);
    } else if (change instanceof SetExtended set) {
      checkExtended(end, set.getName());
    } else {
      end.requireOwner();
      if (change instanceof SetPolicy policy) {
        way.checkMovers();
        if (policy.getExpires() > 0) {
          checkUnlink(way);
          removals.checkBelow(end, Spot::isOwn);
        }
      }
    }
  }

  private Optional<TreePath> checkAdding(Way way, boolean directory) throws IOException {
    Spot parent = way.ancestor();
    if (parent.inode() instanceof File) {
      return Optional.empty();
    }
    way.checkMovers();
    int depth = parent.path().depth() + 1;
    if (way.end() == null
        && parent.has(Right.RESERVE)
        && (directory || depth < way.path().depth())) {
      return Optional.of(way.path().prefix(depth));
    }
    parent.require(FsAction.WRITE);
    return Optional.empty();
  }

  private Optional<TreePath> checkCreate(Way way, Create create) throws IOException {
    if (create.getOwner() != null && !create.getOwner().equals(caller.user())) {
      throw new AccessControlException(
          "Permission denied: only a superuser makes files for " + Printable.of(create.getOwner()));
    }
    Optional<TreePath> reserved = checkAdding(way, false);
    Spot old = way.end();
    if (old != null && old.inode() instanceof File && create.getOverwrite()) {
      old.require(FsAction.WRITE);
    }
    return reserved;
  }

  /** Where the old contents stay as a version, to replace them is only to write. */
  private Optional<TreePath> checkReplacing(Namespace tree, Way way, PutMode mode)
      throws IOException {
    Spot old = way.last();
    way.checkMovers();
    if (!old.has(Right.MOVE) && old.inode() instanceof Directory) {
      boolean versioned = mode == PutMode.VERSION || tree.nameAround(way.path()).isPresent();
      if (!old.isOwn()) {
        old.require(FsAction.WRITE_EXECUTE);
      }
      removals.checkBelow(old, spot -> spot.isOwn() || (versioned && spot.has(Right.WRITE)));
    }
    if (mode == PutMode.LAYOUT) {
      checkRewriting(old);
    }
    return Optional.empty();
  }

  /** Nothing shows that a new layout has the same bytes, and the files keep their owners. */
  private static void checkRewriting(Spot spot) throws IOException {
    if (spot.inode() instanceof Directory directory) {
      for (Map.Entry<String, Inode> entry : directory.entries().entrySet()) {
        checkRewriting(spot.child(entry.getKey(), entry.getValue()));
      }
    } else if (!spot.isOwn()) {
      spot.require(FsAction.WRITE);
    }
  }

  private void checkRename(Namespace tree, Way source, Rename rename) throws IOException {
    if (source.end() == null && source.last().inode() instanceof File) {
      return;
    }
    Way target = way(tree, rename.getTarget());
    if (target.end() == null && target.last().inode() instanceof File) {
      return;
    }
    if (rename.getWhenTaken() == WhenTaken.ENTER
        && target.end() != null
        && target.last().inode() instanceof Directory
        && !source.path().isRoot()) {
      target = way(tree, KeepPaths.absolute(target.path().child(source.path().name())));
    }
    checkUnlink(source);
    target.ancestor().require(FsAction.WRITE);
    target.checkMovers();
    if (rename.getWhenTaken() == WhenTaken.OVERWRITE && target.end() != null) {
      checkUnlink(target);
    }
    if (source.end() != null) {
      checkMoversBelow(source.last());
    }
  }

  private static void checkMoversBelow(Spot spot) throws IOException {
    Removals.checkMover(spot);
    if (spot.inode() instanceof Directory directory && directory.contents().totals().names() > 0) {
      for (Map.Entry<String, Inode> entry : directory.entries().entrySet()) {
        checkMoversBelow(spot.child(entry.getKey(), entry.getValue()));
      }
    }
  }

  private void checkDelete(Way way) throws IOException {
    checkUnlink(way);
    if (way.end() != null) {
      removals.checkBelow(way.last());
    }
  }

  private static void checkUnlink(Way way) throws AccessControlException {
    Spot parent = way.ancestor();
    if (parent.path().depth() == way.path().depth() - 1 && parent.inode() instanceof Directory) {
      Removals.checkUnlink(parent, way.end());
    }
    way.checkMovers();
  }

  private void checkMetadata(Spot spot, SetMetadata change) throws AccessControlException {
    if (change.getOwner() != null || change.getGroup() != null || change.getMode() >= 0) {
      spot.requireOwner();
    }
    if (change.getOwner() != null && !(spot.isOwn() && change.getOwner().equals(caller.user()))) {
      throw new AccessControlException(
          "Permission denied: user="
              + caller.user()
              + " is not a superuser, and cannot change an owner");
    }
    if (change.getGroup() != null && !caller.groups().contains(change.getGroup())) {
      throw new AccessControlException(
          "Permission denied: user="
              + caller.user()
              + " does not belong to "
              + Printable.of(change.getGroup()));
    }
    if (change.getModified() != -1 || change.getAccessed() != -1) {
      spot.require(FsAction.WRITE);
    }
  }

  private static void checkExtended(Spot spot, String name) throws AccessControlException {
    if (!name.startsWith(Sight.USER_ATTRIBUTES)) {
      throw new AccessControlException(
          "Permission denied: only a superuser has attributes other than "
              + Sight.USER_ATTRIBUTES
              + "*");
    }
    if (spot.inode() instanceof Directory && spot.isSticky()) {
      spot.requireOwner();
    } else {
      spot.require(FsAction.WRITE);
    }
  }
}
