package org.freefactory.tree;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.function.Predicate;
import org.freefactory.access.Identity;
import org.freefactory.keep.wire.ModeOrigin;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * Gives a directory's new contents the attributes that were set on its present ones.
 *
 * <p>A path that remains, as the same kind of thing, keeps its owner, group, ACL and extended
 * attributes. Its mode follows the source only as far as that undoes nothing which was done in
 * Keep; see {@link #permissions}. So does one that returns; see {@link ReturningPaths}. A path that
 * is new gets its directory's group and default ACL.
 */
public final class AttributeMerge {
  private static final int EXECUTE = 0111;
  private static final int READ = 0444;
  private static final int STICKY = 01000;

  /** Tells whether the caller may write to a file, by its path below the directory. */
  @FunctionalInterface
  public interface WriteAccess {
    boolean allows(TreePath file) throws IOException;
  }

  private final Identity caller;
  private final WriteAccess writeAccess;
  private final Predicate<TreePath> described;
  private final boolean rollback;
  private final Map<TreePath, Inode> returning;

  private AttributeMerge(
      Identity caller,
      WriteAccess writeAccess,
      Predicate<TreePath> described,
      boolean rollback,
      Map<TreePath, Inode> returning) {
    this.returning = returning;
    this.caller = caller;
    this.writeAccess = writeAccess;
    this.described = described;
    this.rollback = rollback;
  }

  /**
   * Returns the merge for contents from elsewhere.
   *
   * @param described whether the source gave a path's mode and time, which a key does not
   */
  public static AttributeMerge ofPut(
      Identity caller, WriteAccess writeAccess, Predicate<TreePath> described) {
    return new AttributeMerge(caller, writeAccess, described, /* rollback= */ false, Map.of());
  }

  /**
   * Returns the merge for an earlier version. A path on which nothing was set is as it was then.
   */
  public static AttributeMerge ofRollback(Identity caller, WriteAccess writeAccess) {
    return new AttributeMerge(caller, writeAccess, path -> true, /* rollback= */ true, Map.of());
  }

  /** Returns this merge, given the last states of the paths that return. */
  public AttributeMerge withReturning(Map<TreePath, Inode> paths) {
    return new AttributeMerge(caller, writeAccess, described, rollback, paths);
  }

  /** Returns {@code next} as it is to be added to a directory where nothing has its name. */
  public Directory applyBelow(Attributes parent, Directory next) throws IOException {
    return (Directory) merge(TreePath.ROOT, null, next, parent);
  }

  /** Returns {@code next} as it is to replace {@code old}, which itself takes only the time. */
  public Directory apply(Directory old, Directory next) throws IOException {
    long modified =
        described.test(TreePath.ROOT) || !looksUnchanged(old, next)
            ? next.attributes().modified()
            : old.attributes().modified();
    return withEntries(
        TreePath.ROOT, old, next.withAttributes(old.attributes().withModified(modified)));
  }

  /** Merges the entries of a directory whose own attributes are settled. */
  private Directory withEntries(TreePath path, Directory old, Directory next) throws IOException {
    SortedMap<String, Inode> entries = Contents.newEntries();
    for (Map.Entry<String, Inode> entry : next.entries().entrySet()) {
      String name = entry.getKey();
      entries.put(
          name,
          merge(path.child(name), old.entries().get(name), entry.getValue(), next.attributes()));
    }
    return next.withContents(Contents.of(entries));
  }

  private Inode merge(TreePath path, @Nullable Inode present, Inode next, Attributes parent)
      throws IOException {
    Inode old = ReturningPaths.sameKind(present, next) ? present : returning.get(path);
    if (old instanceof Directory before && next instanceof Directory after) {
      return withEntries(path, before, after.withAttributes(remaining(path, old, next, parent)));
    }
    if (old instanceof File before && next instanceof File after) {
      return after
          .withAttributes(remaining(path, old, next, parent))
          .withCopies(Math.max(before.copies(), after.copies()));
    }
    Inode added =
        rollback
            ? next
            : next.withAttributes(
                inherited(next, parent).withOwner(next.attributes().owner(), parent.group()));
    return added instanceof Directory directory
        ? withEntries(path, directory.withContents(Contents.empty()), directory)
        : added;
  }

  private Attributes inherited(Inode next, Attributes parent) {
    return rollback
        ? next.attributes()
        : Acl.inherit(parent, next.attributes(), -1, next instanceof Directory);
  }

  private Attributes remaining(TreePath path, Inode old, Inode next, Attributes parent)
      throws IOException {
    Attributes given = inherited(next, parent);
    Attributes kept = old.attributes();
    boolean unchanged = looksUnchanged(old, next);
    boolean own = caller.isSuperuser() || kept.owner().equals(caller.user());
    // One who may only delete another's file must not pass new bytes off as that user's.
    if (!own && !unchanged && old instanceof File && !writeAccess.allows(path)) {
      kept = kept.withOwner(given.owner(), kept.group());
      own = true;
    }
    if (!rollback && !given.extended().isEmpty()) {
      Map<String, ByteBuffer> extended = new HashMap<>(given.extended());
      extended.putAll(kept.extended());
      kept = kept.withExtended(extended);
    }
    if (!described.test(path)) {
      return unchanged ? kept : kept.withModified(given.modified());
    }
    return permissions(kept, given, old instanceof File, own).withModified(given.modified());
  }

  /** As on a local disk, a directory changes with the names in it. */
  private static boolean looksUnchanged(Inode old, Inode next) throws IOException {
    return old instanceof File file
        ? file.content().equals(((File) next).content())
        : ((Directory) old).entries().keySet().equals(((Directory) next).entries().keySet());
  }

  /**
   * Decides the mode and ACL. Those that were set in Keep stay, and those that a put gave follow
   * the source. Where it is not known which they are, the mode can only close, apart from a file's
   * execute bits. Those bits are also all that a caller changes on another's path.
   */
  private static Attributes permissions(
      Attributes old, Attributes given, boolean file, boolean own) {
    boolean fromPut = old.modeOrigin() == ModeOrigin.PUT;
    boolean aclToKeep = !old.acl().isEmpty() && !(fromPut && old.acl().equals(given.acl()));
    if (old.modeOrigin() == ModeOrigin.SET || old.alone() || aclToKeep) {
      return old;
    }
    if (own && fromPut) {
      return old.withAcl(given.mode(), given.acl()).withModeOrigin(given.modeOrigin());
    }
    int mode = own ? old.mode() & (given.mode() | STICKY) : old.mode();
    if (file) {
      mode = (mode & ~EXECUTE) | (given.mode() & ((mode & READ) >> 2));
    }
    boolean nothingClosed = (old.mode() & READ) == READ && mode == given.mode();
    return old.withMode(mode).withModeOrigin(nothingClosed ? given.modeOrigin() : old.modeOrigin());
  }
}
