package org.freefactory.rights;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.commons.io.function.IOFunction;
import org.apache.hadoop.fs.permission.AclEntry;
import org.apache.hadoop.fs.permission.AclEntryScope;
import org.apache.hadoop.fs.permission.AclEntryType;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.Identity;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Grant;
import org.freefactory.keep.wire.Right;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.tree.Attributes;
import org.freefactory.tree.Directory;
import org.freefactory.tree.File;
import org.freefactory.tree.Inode;
import org.jspecify.annotations.Nullable;

/**
 * A file or directory as one caller meets it.
 *
 * @param grants the caller's, from here and from the directories above
 * @param sheltered whether only a grant leads here, so that the mode gives others nothing
 * @param present what else limits it in a version or snapshot; null outside of those
 */
public record Spot(
    Identity caller,
    TreePath path,
    Inode inode,
    List<Held> grants,
    boolean sheltered,
    @Nullable PresentPermissions present) {
  private static final int STICKY = 01000;
  private static final int OTHERS_READ = 04;

  /** These are about the directory that has them, and not about what is below. */
  private static final Set<Right> LOCAL = Set.of(Right.RESERVE, Right.MOVE);

  /**
   * One right that a grant gives.
   *
   * @param giver the owner of the directory that has the grant
   */
  record Held(Right right, String giver, boolean unconditional) {
    /** Or else whoever can move another's private directory into their own could read it. */
    boolean reaches(Attributes below) {
      boolean open = right != Right.ADMIN && (below.mode() & OTHERS_READ) != 0;
      return !LOCAL.contains(right)
          && !below.alone()
          && (unconditional || giver.equals(below.owner()) || open);
    }
  }

  /**
   * Follows a trail, as far as it goes.
   *
   * @throws AccessControlException if the caller may not pass a directory on the way. A grant
   *     further on lets it pass all that came before
   */
  static List<Spot> along(Identity caller, TreePath path, List<Inode> trail)
      throws AccessControlException {
    return along(caller, path, trail, elsewhere -> Optional.empty());
  }

  /** The same for a trail that may enter {@code .snapshot}, given the caller's view of the tree. */
  static List<Spot> along(
      Identity caller, TreePath path, List<Inode> trail, IOFunction<TreePath, Optional<Spot>> tree)
      throws AccessControlException {
    List<Spot> spots = new ArrayList<>(trail.size());
    Spot closed = null;
    for (Inode inode : trail) {
      int depth = spots.size();
      Spot spot =
          depth == 0
              ? at(caller, TreePath.ROOT, inode, List.of(), false, null)
              : spots.get(depth - 1).child(path.names().get(depth - 1), inode);
      // Only what is in the writable tree has a positive id.
      if (inode.id() < 0
          && spot.present == null
          && !caller.isSuperuser()
          && inode instanceof Directory states) {
        spot =
            new Spot(
                caller,
                spot.path,
                inode,
                spot.grants,
                spot.sheltered,
                new PresentPermissions(spots.get(depth - 1), states, tree));
      }
      spots.add(spot);
      if (spot.isGranted()) {
        closed = null;
      }
      if (closed == null
          && depth < path.depth()
          && inode instanceof Directory
          && !spot.allows(FsAction.EXECUTE)) {
        closed = spot;
      }
    }
    if (closed != null) {
      throw closed.denial(FsAction.EXECUTE);
    }
    return spots;
  }

  /** Whether this directory has a grant of its own for the caller. */
  public boolean isGranted() {
    return inode instanceof Directory directory
        && directory.history().charter().getGrants().stream()
            .anyMatch(grant -> Subjects.includes(grant.getSubject(), caller));
  }

  /** Returns a place under a key that the caller may read. */
  static Spot underKey(Identity caller, TreePath path, Inode inode) {
    return new Spot(
        caller,
        path,
        inode,
        List.of(new Held(Right.READ, "", true), new Held(Right.LIST, "", true)),
        false,
        null);
  }

  public Spot child(String name, Inode below) {
    return at(caller, path.child(name), below, grants, !modeAllows(FsAction.EXECUTE), present);
  }

  /** Returns this earlier file or directory as it would be with just these permissions. */
  Spot with(Attributes permissions) {
    return at(caller, path, inode.withAttributes(permissions), grants, sheltered, null);
  }

  private static Spot at(
      Identity caller,
      TreePath path,
      Inode inode,
      List<Held> above,
      boolean sheltered,
      @Nullable PresentPermissions present) {
    List<Grant> own =
        inode instanceof Directory directory
            ? directory.history().charter().getGrants()
            : List.of();
    if (above.isEmpty() && own.isEmpty()) {
      return new Spot(caller, path, inode, above, sheltered, present);
    }
    List<Held> grants = new ArrayList<>(above);
    grants.removeIf(held -> !held.reaches(inode.attributes()));
    for (Grant grant : own) {
      if (Subjects.includes(grant.getSubject(), caller)) {
        grant
            .getRights()
            .forEach(
                right ->
                    grants.add(
                        new Held(right, inode.attributes().owner(), grant.getUnconditional())));
      }
    }
    return new Spot(caller, path, inode, grants, sheltered, present);
  }

  boolean has(Right right) {
    return grants.stream().anyMatch(held -> held.right() == right);
  }

  boolean isOwn() {
    return caller.role() == Identity.Role.USER && inode.attributes().owner().equals(caller.user());
  }

  boolean isSticky() {
    return (inode.attributes().mode() & STICKY) != 0;
  }

  /** Whether the caller may do this, by grants or by the mode and ACL. */
  public boolean allows(FsAction action) {
    boolean file = inode instanceof File;
    FsAction granted = FsAction.NONE;
    for (Held held : grants) {
      granted = granted.or(file ? FsAction.NONE : FsAction.EXECUTE);
      granted =
          granted.or(
              held.right() == (file ? Right.READ : Right.LIST) ? FsAction.READ : FsAction.NONE);
      granted = granted.or(held.right() == Right.WRITE ? FsAction.WRITE : FsAction.NONE);
    }
    return (granted.implies(action) || modeAllows(action.and(granted.not())))
        && (present == null || action == FsAction.NONE || present.allow(this, action));
  }

  /** The check of HDFS. One who has shown no credential is not among "the others". */
  boolean modeAllows(FsAction action) {
    if (caller.role() != Identity.Role.USER) {
      return caller.isSuperuser();
    }
    Attributes attributes = inode.attributes();
    FsPermission mode = new FsPermission((short) attributes.mode());
    if (isOwn()) {
      return mode.getUserAction().implies(action);
    }
    if (sheltered) {
      return false;
    }
    List<AclEntry> acl =
        attributes.acl().stream()
            .filter(entry -> entry.getScope() == AclEntryScope.ACCESS)
            .toList();
    if (acl.isEmpty()) {
      return (caller.groups().contains(attributes.group())
              ? mode.getGroupAction()
              : mode.getOtherAction())
          .implies(action);
    }
    List<AclEntry> fitting =
        acl.stream()
            .filter(
                entry ->
                    entry.getType() == AclEntryType.USER && caller.user().equals(entry.getName()))
            .toList();
    if (fitting.isEmpty()) {
      fitting =
          acl.stream()
              .filter(
                  entry ->
                      entry.getType() == AclEntryType.GROUP
                          && caller
                              .groups()
                              .contains(requireNonNullElse(entry.getName(), attributes.group())))
              .toList();
    }
    return fitting.isEmpty()
        ? mode.getOtherAction().implies(action)
        : fitting.stream()
            .anyMatch(entry -> entry.getPermission().and(mode.getGroupAction()).implies(action));
  }

  public Spot require(FsAction action) throws AccessControlException {
    if (!allows(action)) {
      throw denial(action);
    }
    return this;
  }

  /** Fails unless the caller may change the permissions here. */
  void requireOwner() throws AccessControlException {
    if (!caller.isSuperuser() && !isOwn() && !has(Right.ADMIN)) {
      throw new AccessControlException(
          "Permission denied: user=%s is not the owner of inode=%s".formatted(caller.user(), this));
    }
  }

  /**
   * Fails unless the caller may list every directory at and below this, and if asked, read every
   * file.
   */
  public void requireAll(FsAction onFiles) throws IOException {
    if (caller.isSuperuser()) {
      return;
    }
    require(inode instanceof File ? onFiles : FsAction.READ_EXECUTE);
    if (inode instanceof Directory directory
        && (onFiles != FsAction.NONE || directory.contents().totals().directories() > 0)) {
      for (Map.Entry<String, Inode> entry : directory.entries().entrySet()) {
        child(entry.getKey(), entry.getValue()).requireAll(onFiles);
      }
    }
  }

  /** In the words of HDFS, which admins and their scripts know. */
  AccessControlException denial(FsAction action) {
    return new AccessControlException(
        "Permission denied: user=%s, access=%s, inode=%s".formatted(caller.user(), action, this));
  }

  @Override
  public String toString() {
    Attributes attributes = inode.attributes();
    String quoted = "\"" + Printable.of(KeepPaths.absolute(path)) + "\"";
    return caller.role() == Identity.Role.NOBODY
        ? quoted
        : quoted
            + ":"
            + attributes.owner()
            + ":"
            + attributes.group()
            + ":"
            + (inode instanceof File ? "-" : "d")
            + new FsPermission((short) attributes.mode());
  }
}
