package org.freefactory.tree;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.DirectorySize;
import org.freefactory.keep.wire.PutCheckRequest;
import org.freefactory.manifest.TreePath;

/**
 * Finds what would refuse a put, from the sizes of its contents alone. The put is checked again
 * when it commits, since the tree may change meanwhile.
 */
public final class PutChecks {
  @FunctionalInterface
  private interface Check {
    void run() throws IOException;
  }

  /** What a put leaves at and below one path. */
  private record Size(long entries, long bytes) {
    static final Size NONE = new Size(0, 0);

    Size plus(Size other) {
      return new Size(entries + other.entries, bytes + other.bytes);
    }
  }

  private final Namespace tree;
  private final int copies;
  private final List<String> faults = new ArrayList<>();

  private PutChecks(Namespace tree, int copies) {
    this.tree = tree;
    this.copies = copies;
  }

  /**
   * Returns a message for each fault.
   *
   * @param copies how many a new file gets
   */
  public static List<String> faults(Namespace tree, PutCheckRequest request, int copies)
      throws IOException {
    PutChecks checks = new PutChecks(tree, copies);
    TreePath path = tree.writable(request.getPath());
    checks.checkWay(path);
    if (request.getContents() instanceof List<?> directories) {
      checks.checkReplaceable(path);
      checks.checkQuotas(path, directories.stream().map(DirectorySize.class::cast).toList());
    } else {
      if (request.getVersioned()) {
        checks.checkReplaceable(path.parent());
      }
      checks.checkQuotasAbove(path, new Size(1, (Long) request.getContents()));
    }
    return checks.faults;
  }

  private void checkWay(TreePath path) throws IOException {
    List<Inode> trail = tree.trail(path);
    int depth = trail.size() - 1;
    if (depth < path.depth() && trail.get(depth) instanceof File) {
      faults.add(Namespace.notADirectory(path.prefix(depth)));
    }
    for (String name : path.after(depth).names()) {
      note(() -> KeepPaths.checkNameLength(name));
    }
  }

  private void checkReplaceable(TreePath path) throws IOException {
    if (tree.isScratch(path)) {
      faults.add("A name cannot be in a scratch directory: " + KeepPaths.uri(path));
    }
    if (tree.find(path) instanceof Directory old) {
      note(() -> HistoryEdits.checkReplaceable(path, old));
    }
  }

  private void checkQuotas(TreePath path, List<DirectorySize> directories) throws IOException {
    Map<TreePath, Size> limited = new LinkedHashMap<>();
    Size all = Size.NONE;
    for (DirectorySize directory : directories) {
      Size own = new Size(1 + directory.getFiles(), directory.getBytes());
      all = all.plus(own);
      Inode inode = tree.find(path);
      TreePath below = TreePath.parse(directory.getPath());
      for (int depth = 0; depth < below.depth() && inode instanceof Directory above; depth++) {
        inode = above.entries().get(below.names().get(depth));
        if (inode instanceof Directory old && old.history().hasCharter()) {
          limited.merge(path.resolve(below.prefix(depth + 1)), own, Size::plus);
        }
      }
    }
    checkQuotasAbove(path, all);
    for (Map.Entry<TreePath, Size> entry : limited.entrySet()) {
      Directory old = tree.directory(entry.getKey());
      checkQuota(entry.getKey(), old, old.totals(), entry.getValue());
    }
  }

  /** Checks the directories at and above a path. */
  private void checkQuotasAbove(TreePath path, Size added) throws IOException {
    List<Inode> trail = tree.trail(path);
    Totals replaced = trail.size() > path.depth() ? trail.get(path.depth()).totals() : Totals.NONE;
    for (int depth = 0; depth < trail.size(); depth++) {
      if (trail.get(depth) instanceof Directory directory) {
        checkQuota(path.prefix(depth), directory, replaced, added);
      }
    }
  }

  private void checkQuota(TreePath path, Directory directory, Totals replaced, Size added) {
    Totals rest = directory.totals().minus(replaced);
    note(
        () ->
            Quotas.check(
                path,
                directory.history().charter(),
                directory.totals(),
                rest.entries() + added.entries(),
                rest.copiedBytes() + added.bytes() * copies));
  }

  private void note(Check check) {
    try {
      check.run();
    } catch (IOException e) {
      faults.add(String.valueOf(e.getMessage()));
    }
  }
}
