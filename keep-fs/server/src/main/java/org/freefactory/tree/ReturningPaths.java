package org.freefactory.tree;

import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.freefactory.keep.Version;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.stored.StoredVersion;
import org.freefactory.keep.wire.ModeOrigin;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * Finds what was set on paths that a name once had and lacks now.
 *
 * <p>A path that is really new is in no version, so the search through the versions is bounded.
 * Past the bound, the name's {@link PathLog} still has the permissions that were set.
 */
public final class ReturningPaths {
  private static final int MOST_VERSIONS = 30;
  private static final long MOST_ENTRIES = 1_000_000;
  private static final int READ = 0444;

  private final Directory name;
  private final Map<TreePath, Inode> missing = new HashMap<>();
  private final Map<TreePath, Inode> found = new HashMap<>();

  private ReturningPaths(Directory name) {
    this.name = name;
  }

  /**
   * Returns the last state of each path of {@code next} that returns, by its path in {@code next}.
   * Directories come without their entries. A path that was open to all and untagged is left out.
   *
   * @param place where in the name {@code next} is to be
   */
  public static Map<TreePath, Inode> find(
      TreeStore store, Directory name, TreePath place, Directory next) throws IOException {
    if (!name.history().isName()) {
      return Map.of();
    }
    ReturningPaths search = new ReturningPaths(name);
    search.collectMissing(place, at(name, place), next);
    search.searchVersions(store);
    Map<TreePath, Inode> returning = new HashMap<>();
    search.found.forEach(
        (path, inode) -> {
          if (hasSettings(inode.attributes())) {
            returning.put(path.after(place.depth()), inode);
          }
        });
    return returning;
  }

  static @Nullable Inode at(Directory top, TreePath path) throws IOException {
    Inode inode = top;
    for (String step : path.names()) {
      inode = inode instanceof Directory directory ? directory.entries().get(step) : null;
    }
    return inode;
  }

  static boolean sameKind(@Nullable Inode one, Inode other) {
    return one != null && one.getClass() == other.getClass();
  }

  private void collectMissing(TreePath path, @Nullable Inode now, Inode next) throws IOException {
    if (!sameKind(now, next)) {
      missing.put(path, next);
    }
    if (next instanceof Directory directory) {
      Map<String, Inode> present = now instanceof Directory old ? old.entries() : Map.of();
      for (Map.Entry<String, Inode> entry : directory.entries().entrySet()) {
        collectMissing(path.child(entry.getKey()), present.get(entry.getKey()), entry.getValue());
      }
    }
  }

  private void searchVersions(TreeStore store) throws IOException {
    List<StoredVersion> versions = name.history().versions();
    // Versions with one key have the same paths.
    Set<String> keys = new HashSet<>();
    long entries = 0;
    for (int i = versions.size() - 1; i >= 0 && !missing.isEmpty(); i--) {
      if (keys.size() == MOST_VERSIONS || (keys.size() > 1 && entries > MOST_ENTRIES)) {
        break;
      }
      Frozen frozen = versions.get(i).getDirectory();
      if (keys.add(frozen.getTree().getKey())) {
        Directory version = store.thaw(frozen, Imports.DETACHED);
        entries += version.totals().entries() + missing.size();
        for (Map.Entry<TreePath, Inode> wanted : missing.entrySet()) {
          Inode earlier = at(version, wanted.getKey());
          if (earlier != null && sameKind(earlier, wanted.getValue())) {
            Attributes last = logged(versions.get(i), wanted.getKey(), earlier);
            found.put(
                wanted.getKey(),
                withoutEntries(earlier)
                    .withAttributes(
                        last == null
                            ? earlier.attributes()
                            : last.withExtended(earlier.attributes().extended())
                                .withModified(earlier.attributes().modified())));
          }
        }
        missing.keySet().removeIf(found::containsKey);
      }
    }
    missing.forEach(
        (path, next) -> {
          Attributes last = logged(versions.get(0), path, next);
          if (last != null) {
            Inode blank =
                next instanceof File file
                    ? file.withContent(FileContent.EMPTY)
                    : withoutEntries(next);
            found.put(path, blank.withAttributes(last.withModified(next.attributes().modified())));
          }
        });
  }

  /** Returns the permissions that a path was given after a version, unless it was moved away. */
  private @Nullable Attributes logged(StoredVersion since, TreePath path, Inode kind) {
    PathLog.Trace trace =
        name.history()
            .pathLog()
            .trace(Version.PREFIX + since.getNumber(), path, kind instanceof Directory);
    return !trace.outside() && trace.path().equals(path) ? trace.permissions() : null;
  }

  private static Inode withoutEntries(Inode inode) {
    return inode instanceof Directory ? Directory.empty(inode.id(), inode.attributes()) : inode;
  }

  private static boolean hasSettings(Attributes attributes) {
    return attributes.modeOrigin() == ModeOrigin.SET
        || (attributes.mode() & READ) != READ
        || !attributes.acl().isEmpty()
        || !attributes.extended().isEmpty();
  }
}
