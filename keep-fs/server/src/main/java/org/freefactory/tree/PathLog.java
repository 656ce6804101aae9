package org.freefactory.tree;

import java.io.IOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.stored.PathChange;
import org.freefactory.keep.stored.StoredPathLog;
import org.freefactory.keep.wire.Metadata;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;
import org.pcollections.TreePMap;

/**
 * The renames and changes of permissions below a directory since its oldest version or snapshot. It
 * tells what has become of a file of such an earlier state, also when the file is gone. It is
 * immutable.
 *
 * <p>It is in the controller's heap and in every seal, so its size is bounded by that of the
 * directory. Past the bound the older half is dropped, and traces that needed it are incomplete.
 *
 * @param changes by path, and then by order
 * @param marks by its name in {@code .snapshot}, the order of the first change after a state
 * @param size the number of changes
 */
public record PathLog(
    TreePMap<String, TreePMap<Long, PathChange>> changes,
    Map<String, Long> marks,
    long nextOrder,
    int size) {
  static final PathLog EMPTY = new PathLog(TreePMap.empty(), Map.of(), 0, 0);

  /** How many changes are kept besides two for each entry of the directory. */
  private static final int BASE_CAPACITY = 10_000;

  /** The mark of a state whose first changes have been dropped. */
  private static final long DROPPED = -1;

  /**
   * What has become of a file or directory.
   *
   * @param path where it was last known to be
   * @param outside whether it has left the directory, so that the path starts at the root
   * @param permissions those that it was last given, if they have changed
   * @param complete false if changes that may have touched it have been dropped
   */
  public record Trace(
      TreePath path, boolean outside, @Nullable Attributes permissions, boolean complete) {}

  static PathLog decode(@Nullable StoredPathLog stored) {
    return stored == null
        ? EMPTY
        : of(stored.getChanges(), stored.getMarks(), stored.getNextOrder());
  }

  private static PathLog of(List<PathChange> all, Map<String, Long> marks, long nextOrder) {
    TreePMap<String, TreePMap<Long, PathChange>> changes = EMPTY.changes;
    for (PathChange change : all) {
      changes = plus(changes, change);
    }
    return all.isEmpty() ? EMPTY : new PathLog(changes, Map.copyOf(marks), nextOrder, all.size());
  }

  @Nullable StoredPathLog encode() {
    return changes.isEmpty() ? null : new StoredPathLog(all(), TreePMap.from(marks), nextOrder);
  }

  private List<PathChange> all() {
    return changes.values().stream().flatMap(ofPath -> ofPath.values().stream()).toList();
  }

  private static TreePMap<String, TreePMap<Long, PathChange>> plus(
      TreePMap<String, TreePMap<Long, PathChange>> changes, PathChange change) {
    return changes.plus(
        change.getPath(),
        changes.getOrDefault(change.getPath(), TreePMap.empty()).plus(change.getOrder(), change));
  }

  /** Follows a path of an earlier state through all that has happened since. */
  public Trace trace(String state, TreePath start, boolean directory) {
    TreePath path = start;
    Attributes permissions = null;
    long mark = marks.getOrDefault(state, 0L);
    for (long from = mark; ; ) {
      PathChange move = firstMove(path, from);
      for (PathChange change : between(path, from, move == null ? nextOrder : move.getOrder())) {
        if (change.getOutcome() instanceof Metadata set && change.getDirectory() == directory) {
          permissions = Attributes.decode(set);
        }
      }
      if (move == null) {
        return new Trace(path, false, permissions, mark != DROPPED);
      }
      String target = (String) move.getOutcome();
      path = TreePath.parse(target).resolve(path.after(TreePath.parse(move.getPath()).depth()));
      if (target.startsWith("/")) {
        return new Trace(path, true, permissions, mark != DROPPED);
      }
      from = move.getOrder() + 1;
    }
  }

  /** Finds the first rename of a path, or of a directory above it. */
  private @Nullable PathChange firstMove(TreePath path, long from) {
    PathChange first = null;
    for (int depth = 1; depth <= path.depth(); depth++) {
      for (PathChange change :
          between(path.prefix(depth), from, first == null ? nextOrder : first.getOrder())) {
        if (change.getOutcome() instanceof String) {
          first = change;
          break;
        }
      }
    }
    return first;
  }

  private Iterable<PathChange> between(TreePath path, long from, long to) {
    TreePMap<Long, PathChange> ofPath = changes.get(path.toString());
    return ofPath == null ? List.of() : ofPath.subMap(from, to).values();
  }

  /** Marks the states that are new, and forgets what happened before the oldest that is left. */
  PathLog following(Map<String, Frozen> before, Map<String, Frozen> after) {
    Map<String, Long> next = new HashMap<>();
    Set<String> gone = new HashSet<>(before.keySet());
    gone.removeAll(after.keySet());
    for (Map.Entry<String, Frozen> state : after.entrySet()) {
      // A snapshot that is renamed keeps its mark.
      String known =
          before.containsKey(state.getKey())
              ? state.getKey()
              : gone.stream()
                  .filter(name -> state.getValue().equals(before.get(name)))
                  .findAny()
                  .orElse(null);
      next.put(state.getKey(), known == null ? nextOrder : marks.getOrDefault(known, 0L));
    }
    return gone.isEmpty()
        ? new PathLog(changes, Map.copyOf(next), nextOrder, size)
        : since(next.isEmpty() ? nextOrder : Collections.min(next.values()), next);
  }

  private PathLog since(long order, Map<String, Long> nextMarks) {
    return of(
        all().stream().filter(change -> change.getOrder() >= order).toList(), nextMarks, nextOrder);
  }

  private PathLog newerHalf(Set<String> states) {
    long first =
        all().stream().mapToLong(PathChange::getOrder).sorted().skip(size / 2).min().orElseThrow();
    Map<String, Long> next = new HashMap<>();
    for (String state : states) {
      long mark = marks.getOrDefault(state, 0L);
      next.put(state, mark < first ? DROPPED : mark);
    }
    return since(first, next);
  }

  private PathLog append(PathChange change) {
    return new PathLog(plus(changes, change), marks, nextOrder + 1, size + 1);
  }

  /** New permissions replace the last at their path, unless a rename has taken those elsewhere. */
  private PathLog withoutSuperseded(TreePath path, PathChange next) {
    TreePMap<Long, PathChange> ofPath = changes.get(next.getPath());
    if (ofPath == null || !(next.getOutcome() instanceof Metadata)) {
      return this;
    }
    PathChange last = ofPath.lastEntry().getValue();
    // This also finds the last change itself, if that is a rename.
    return last.getDirectory() == next.getDirectory() && firstMove(path, last.getOrder()) == null
        ? new PathLog(
            changes.plus(next.getPath(), ofPath.minus(last.getOrder())), marks, nextOrder, size - 1)
        : this;
  }

  static boolean permissionsDiffer(Inode before, Inode after) {
    Attributes old = before.attributes();
    Attributes next = after.attributes();
    return old.mode() != next.mode()
        || !old.acl().equals(next.acl())
        || !old.owner().equals(next.owner())
        || !old.group().equals(next.group());
  }

  private static Metadata permissionsOf(Inode inode) {
    return inode.attributes().withExtended(Map.of()).withModified(0).withAccessed(0).encode();
  }

  /**
   * Adds a change to the log of each directory above it that has earlier states.
   *
   * @param target where the inode has gone; null if it has new permissions
   */
  static Namespace note(Namespace tree, TreePath path, Inode inode, @Nullable TreePath target)
      throws IOException {
    List<Inode> above = tree.trail(path);
    for (int depth = 0; depth < path.depth(); depth++) {
      History history = ((Directory) above.get(depth)).history();
      if (history.isName() || !history.snapshots().isEmpty()) {
        TreePath top = path.prefix(depth);
        Object outcome =
            target == null
                ? permissionsOf(inode)
                : target.startsWith(top)
                    ? target.after(depth).toString()
                    : KeepPaths.absolute(target);
        PathLog log = history.pathLog();
        PathChange change =
            new PathChange(
                log.nextOrder, path.after(depth).toString(), inode instanceof Directory, outcome);
        PathLog next = log.withoutSuperseded(path.after(depth), change).append(change);
        if (next.size > BASE_CAPACITY + 2 * above.get(depth).totals().entries()) {
          next = next.newerHalf(history.all().keySet());
        }
        tree = tree.update(top, tree.directory(top).withHistory(history.withPathLog(next)));
      }
    }
    return tree;
  }
}
