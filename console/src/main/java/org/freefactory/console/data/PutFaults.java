package org.freefactory.console.data;

import static java.util.stream.Collectors.toSet;

import java.io.IOException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.freefactory.console.Failures;
import org.freefactory.console.Words;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.DirectorySize;
import org.freefactory.keep.wire.PutCheckRequest;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.transfer.LocalTree;
import org.jspecify.annotations.Nullable;

/**
 * Gathers all that would refuse a put of local files, so that it is reported before any is sent.
 */
public final class PutFaults {
  /** A check that fails with its fault. */
  @FunctionalInterface
  public interface Check {
    void run() throws IOException;
  }

  private final Keep keep;
  private final LocalTree local;
  private final Set<String> faults;
  private @Nullable List<TreePath> removed;

  /** Starts with the faults of the local files themselves. */
  public PutFaults(Keep keep, LocalTree local) {
    this.keep = keep;
    this.local = local;
    faults = new LinkedHashSet<>(local.faults());
  }

  /** Runs a check, and returns whether it passed. */
  public boolean passes(Check check) {
    try {
      check.run();
      return true;
    } catch (IOException e) {
      faults.add(Failures.describe(e));
      return false;
    }
  }

  /**
   * Checks that the files can take the place of a directory's.
   *
   * @param mayEmpty whether the user has allowed a folder without files to do so
   */
  public void checkReplacing(TreePath directory, boolean mayEmpty) {
    List<DirectorySize> sizes = local.sizes();
    local.attributes().keySet().stream()
        .filter(path -> isTooLong(directory, path))
        .filter(path -> path.isRoot() || !isTooLong(directory, path.parent()))
        .map(
            path ->
                "%s would pass the limit of %s characters or %s levels in Keep"
                    .formatted(Printable.of(path), KeepPaths.MAX_LENGTH, TreePath.MAX_DEPTH))
        .sorted()
        .forEach(faults::add);
    if (ask(new PutCheckRequest(KeepPaths.absolute(directory), sizes, /* versioned= */ true))
        && !mayEmpty
        && local.faults().isEmpty()) {
      if (sizes.stream().allMatch(size -> size.getFiles() == 0)) {
        passes(() -> refuseToEmpty(directory, sizes.size()));
      } else if (local.singleFile().isEmpty() && localFiles().allMatch(PutFaults::isHidden)) {
        passes(() -> refuseToLeaveOnlyHiddenFiles(directory));
      }
    }
  }

  /** File managers leave such files in any folder that they show, even a bare mount point. */
  private static boolean isHidden(TreePath file) {
    return file.name().startsWith(".")
        || file.name().equalsIgnoreCase("Thumbs.db")
        || file.name().equalsIgnoreCase("desktop.ini");
  }

  private Set<TreePath> localFolders() {
    return local.sizes().stream().map(size -> TreePath.parse(size.getPath())).collect(toSet());
  }

  private Stream<TreePath> localFiles() {
    Set<TreePath> folders = localFolders();
    return local.attributes().keySet().stream().filter(path -> !folders.contains(path));
  }

  /** Lists the files of the put's target that the local ones lack. It is read once. */
  List<TreePath> removedFrom(TreePath directory) throws IOException {
    if (removed == null) {
      Set<TreePath> folders = localFolders();
      removed =
          keep.find(directory).isPresent() && keep.read(directory) instanceof Tree old
              ? old.files().stream()
                  .map(Tree.File::path)
                  .filter(path -> !local.attributes().containsKey(path) || folders.contains(path))
                  .toList()
              : List.of();
    }
    return removed;
  }

  private void refuseToLeaveOnlyHiddenFiles(TreePath directory) throws IOException {
    if (!removedFrom(directory).stream().allMatch(PutFaults::isHidden)) {
      throw new IOException(
          "The folder has only hidden files, and would remove %s from %s. Is its disk mounted? To remove them, add --force."
              .formatted(Words.count(removedFrom(directory).size(), "file"), Words.uri(directory)));
    }
  }

  /** A slash after the target adds a file, so with a folder it must not remove any. */
  void checkNothingRemoved(TreePath directory) {
    if (faults.isEmpty()) {
      passes(
          () -> {
            int files = removedFrom(directory).size();
            if (files > 0) {
              throw new IOException(
                  "The folder would replace all of %s, and remove %s. To add it, put it to NAME/FOLDER. To replace them, leave out the slash."
                      .formatted(Words.uri(directory), Words.count(files, "file")));
            }
          });
    }
  }

  private static boolean isTooLong(TreePath directory, TreePath below) {
    return directory.depth() + below.depth() > TreePath.MAX_DEPTH
        || KeepPaths.absolute(directory).length() + KeepPaths.absolute(below).length()
            > KeepPaths.MAX_LENGTH;
  }

  private void refuseToEmpty(TreePath directory, int localDirectories) throws IOException {
    Entry old = keep.find(directory).orElse(null);
    if (old != null && (old.files() > 0 || (localDirectories == 1 && old.directories() > 1))) {
      throw new IOException(
          "The folder has no files, and would empty %s, which has %s. Is its disk mounted? To empty it, add --force."
              .formatted(
                  Words.uri(directory),
                  old.files() > 0 ? Words.count(old.files(), "file") : "directories"));
    }
  }

  /**
   * Refuses the two likely slips that would remove several files from a directory: a single file
   * without the slash after its target, and a subfolder whose disk has dropped.
   */
  void checkUnintendedRemovals(TreePath directory) {
    if (local.singleFile().isPresent()) {
      passes(() -> refuseToReplaceSeveral(directory));
    } else if (local.faults().isEmpty()) {
      passes(() -> refuseToEmptySubfolders(directory));
    }
  }

  private void refuseToEmptySubfolders(TreePath directory) throws IOException {
    Set<TreePath> empty = topmostEmptySubfolders();
    if (empty.isEmpty()) {
      return;
    }
    Map<TreePath, Integer> lost = new LinkedHashMap<>();
    for (TreePath file : removedFrom(directory)) {
      for (TreePath above = file.parent(); !above.isRoot(); above = above.parent()) {
        if (empty.contains(above)) {
          lost.merge(above, 1, Integer::sum);
        }
      }
    }
    lost.forEach(
        (folder, files) -> {
          if (files > 1) {
            faults.add(
                "A subfolder has no files, and would empty %s, which has %s. Is its disk mounted? To empty it, add --force."
                    .formatted(Words.uri(directory.resolve(folder)), Words.count(files, "file")));
          }
        });
  }

  private void refuseToReplaceSeveral(TreePath directory) throws IOException {
    long files = keep.find(directory).map(Entry::files).orElse(0L);
    if (files > 1) {
      throw new IOException(
          "The one file would replace all of %s, which has %s. To add it, end the name with a slash. To replace them, add --force."
              .formatted(Words.uri(directory), Words.count(files, "file")));
    }
  }

  /** Lists the subfolders that have only hidden files or none, in a folder that has others. */
  private Set<TreePath> topmostEmptySubfolders() {
    Set<TreePath> withFiles = new HashSet<>();
    for (TreePath file : localFiles().filter(path -> !isHidden(path)).toList()) {
      TreePath folder = file.parent();
      while (withFiles.add(folder) && !folder.isRoot()) {
        folder = folder.parent();
      }
    }
    return localFolders().stream()
        .filter(folder -> !folder.isRoot() && !withFiles.contains(folder))
        .filter(folder -> withFiles.contains(folder.parent()))
        .collect(toSet());
  }

  /** Checks that the one local file can be stored at a path. */
  void checkAdding(TreePath file, boolean versioned) {
    ask(new PutCheckRequest(KeepPaths.absolute(file), local.sizes().get(0).getBytes(), versioned));
    passes(
        () -> {
          if (keep.find(file).filter(Entry::isDirectory).isPresent()) {
            throw new IOException(
                "Cannot put a file at " + Words.uri(file) + ": a directory is in the way");
          }
        });
  }

  private boolean ask(PutCheckRequest put) {
    return passes(() -> faults.addAll(keep.names().faults(put)));
  }

  /** Fails with a line for each fault, if there is any. */
  public void report() throws IOException {
    if (faults.size() > 1) {
      throw new IOException(
          "Nothing was sent, because of "
              + Words.count(faults.size(), "fault")
              + ":\n  "
              + String.join("\n  ", faults));
    }
    if (!faults.isEmpty()) {
      throw new IOException(faults.iterator().next());
    }
  }
}
