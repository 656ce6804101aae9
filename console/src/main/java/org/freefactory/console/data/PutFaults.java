package org.freefactory.console.data;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.freefactory.console.Failures;
import org.freefactory.console.Words;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.DirectorySize;
import org.freefactory.keep.wire.PutCheckRequest;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.transfer.LocalTree;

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
        && local.faults().isEmpty()
        && sizes.stream().allMatch(size -> size.getFiles() == 0)) {
      passes(() -> refuseToEmpty(directory, sizes.size()));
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
      refuseIfSeveralFiles(
          directory,
          "The one file would replace all of",
          "To add it, end the name with a slash. To replace them, add --force.");
    } else if (local.faults().isEmpty()) {
      for (TreePath empty : topmostEmptySubfolders()) {
        if (!isTooLong(directory, empty)) {
          refuseIfSeveralFiles(
              directory.resolve(empty),
              "A subfolder has no files, and would empty",
              "Is its disk mounted? To empty it, add --force.");
        }
      }
    }
  }

  private void refuseIfSeveralFiles(TreePath directory, String effect, String advice) {
    passes(
        () -> {
          long files = keep.find(directory).map(Entry::files).orElse(0L);
          if (files > 1) {
            throw new IOException(
                "%s %s, which has %s. %s"
                    .formatted(effect, Words.uri(directory), Words.count(files, "file"), advice));
          }
        });
  }

  /** Lists the subfolders that have no file at any depth, in a folder that has some. */
  private List<TreePath> topmostEmptySubfolders() {
    List<TreePath> folders = new ArrayList<>();
    Set<TreePath> withFiles = new HashSet<>();
    for (DirectorySize size : local.sizes()) {
      TreePath folder = TreePath.parse(size.getPath());
      folders.add(folder);
      while (size.getFiles() > 0 && withFiles.add(folder) && !folder.isRoot()) {
        folder = folder.parent();
      }
    }
    return folders.stream()
        .filter(folder -> !folder.isRoot() && !withFiles.contains(folder))
        .filter(folder -> withFiles.contains(folder.parent()))
        .toList();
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
