package org.freefactory.tree;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.KeptCharter;
import org.freefactory.manifest.TreePath;

/** Carries the grants and quotas of subdirectories across a graft. */
public final class Charters {
  private Charters() {}

  /** Lists those of the directories below {@code old} that {@code next} has too. */
  public static List<KeptCharter> remaining(TreePath path, Directory old, Directory next)
      throws IOException {
    List<KeptCharter> kept = new ArrayList<>();
    collect(path, old, next, kept);
    return kept;
  }

  private static void collect(TreePath path, Directory old, Directory next, List<KeptCharter> kept)
      throws IOException {
    if (old.contents().isFrozen()) {
      return;
    }
    for (Map.Entry<String, Inode> entry : old.entries().entrySet()) {
      if (entry.getValue() instanceof Directory before
          && next.entries().get(entry.getKey()) instanceof Directory after) {
        TreePath below = path.child(entry.getKey());
        if (before.history().hasCharter()) {
          kept.add(new KeptCharter(KeepPaths.absolute(below), before.history().charter()));
        }
        collect(below, before, after, kept);
      }
    }
  }

  static Namespace restore(Namespace tree, List<KeptCharter> charters) throws IOException {
    for (KeptCharter kept : charters) {
      TreePath path = KeepPaths.parse(kept.getPath());
      Directory directory = tree.directory(path);
      tree =
          tree.update(
              path, directory.withHistory(directory.history().withCharter(kept.getCharter())));
    }
    return tree;
  }
}
