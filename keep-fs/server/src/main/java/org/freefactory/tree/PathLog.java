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
 * @param changes by path, and then by order
 * @param marks by its name in {@code .snapshot}, the order of the first change after a state
 */
public record PathLog(
    TreePMap<String, TreePMap<Long, PathChange>> changes, Map<String, Long> marks, long nextOrder) {
  static final PathLog EMPTY = new PathLog(TreePMap.empty(), Map.of(), 0);

  /**
   * What has become of a file or directory.
   *
   * @param path where it was last known to be
   * @param outside whether it has left the directory, so that the path starts at the root
   * @param permissions those that it was last given, if they have changed
   */
  public record Trace(TreePath path, boolean outside, @Nullable Attributes permissions) {}

  static PathLog decode(@Nullable StoredPathLog stored) {
    if (stored == null) {
      return EMPTY;
    }
    TreePMap<String, TreePMap<Long, PathChange>> changes = EMPTY.changes;
    for (PathChange change : stored.getChanges()) {
      changes = plus(changes, change);
    }
    return new PathLog(changes, Map.copyOf(stored.getMarks()), stored.getNextOrder());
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
    for (long from = marks.getOrDefault(state, 0L); ; ) {
      PathChange move = firstMove(path, from);
      for (PathChange change : between(path, from, move == null ? nextOrder : move.getOrder())) {
        if (change.getOutcome() instanceof Metadata set && change.getDirectory() == directory) {
          permissions = Attributes.decode(set);
        }
      }
      if (move == null) {
        return new Trace(path, false, permissions);
      }
      String target = (String) move.getOutcome();
      path = TreePath.parse(target).resolve(path.after(TreePath.parse(move.getPath()).depth()));
      if (target.startsWith("/")) {
        return new Trace(path, true, permissions);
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
    TreePMap<String, TreePMap<Long, PathChange>> kept = changes;
    if (!gone.isEmpty()) {
      long oldest = next.isEmpty() ? nextOrder : Collections.min(next.values());
      kept = EMPTY.changes;
      for (PathChange change : all()) {
        kept = change.getOrder() >= oldest ? plus(kept, change) : kept;
      }
    }
    return kept.isEmpty() ? EMPTY : new PathLog(kept, Map.copyOf(next), nextOrder);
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
        PathLog next = new PathLog(plus(log.changes, change), log.marks, log.nextOrder + 1);
        tree = tree.update(top, tree.directory(top).withHistory(history.withPathLog(next)));
      }
    }
    return tree;
  }
}
