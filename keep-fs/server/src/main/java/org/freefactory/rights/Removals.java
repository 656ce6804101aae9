package org.freefactory.rights;

import java.io.IOException;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.keep.wire.Right;
import org.freefactory.tree.Contents;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Inode;
import org.jspecify.annotations.Nullable;

/** Checks that one caller may take something out of a directory, with all that is below it. */
final class Removals {
  /** An edit is checked again while others wait, and must not then walk what has not changed. */
  private final IdentityHashMap<Contents, List<Object>> passed = new IdentityHashMap<>();

  /** Checks the entry alone, as for a rename. */
  static void checkUnlink(Spot parent, @Nullable Spot entry) throws AccessControlException {
    boolean takenBack =
        entry != null
            && entry.isOwn()
            && (parent.has(Right.WRITE)
                || (entry.inode().attributes().alone() && parent.has(Right.RESERVE)));
    if (takenBack || (parent.has(Right.DELETE) && (entry == null || entry.has(Right.DELETE)))) {
      return;
    }
    if (!parent.modeAllows(FsAction.WRITE)) {
      throw parent.denial(FsAction.WRITE);
    }
    if (entry != null) {
      checkSticky(parent, entry);
    }
  }

  private static void checkSticky(Spot parent, Spot entry) throws AccessControlException {
    if (parent.isSticky() && !parent.isOwn() && !entry.isOwn() && !entry.has(Right.DELETE)) {
      throw new AccessControlException(
          "Permission denied by sticky bit: user=%s, path=%s, parent=%s"
              .formatted(parent.caller().user(), entry, parent));
    }
  }

  /** Checks all that is below an entry, as HDFS does for a recursive delete. */
  void checkBelow(Spot top) throws IOException {
    checkBelow(top, spot -> false);
  }

  /** The same, but for the directories that are known to be the caller's to empty. */
  void checkBelow(Spot top, Predicate<Spot> entitled) throws IOException {
    if (!(top.inode() instanceof Directory directory)
        || directory.contents().totals().entries() == 0) {
      return;
    }
    boolean free = entitled.test(top) || top.has(Right.DELETE);
    if (!free && !top.modeAllows(FsAction.ALL)) {
      throw top.denial(FsAction.ALL);
    }
    List<Object> standing =
        List.of(top.grants(), top.sheltered(), directory.attributes().withModified(0));
    if (!standing.equals(passed.get(directory.contents()))) {
      for (Map.Entry<String, Inode> entry : directory.entries().entrySet()) {
        Spot child = top.child(entry.getKey(), entry.getValue());
        if (!free) {
          checkSticky(top, child);
        }
        checkMover(child);
        checkBelow(child, entitled);
      }
      passed.put(directory.contents(), standing);
    }
  }

  /** A name that lists who may move it can be changed by nobody else. */
  static void checkMover(Spot spot) throws AccessControlException {
    if (spot.inode() instanceof Directory name
        && !spot.has(Right.MOVE)
        && name.history().charter().getGrants().stream()
            .anyMatch(grant -> grant.getRights().contains(Right.MOVE))) {
      throw new AccessControlException(
          "Permission denied: user=%s is not listed as one who may move the name %s"
              .formatted(spot.caller().user(), spot));
    }
  }
}
