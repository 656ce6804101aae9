package org.freefactory.console.data;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Difference;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.transfer.Comparison;
import org.jspecify.annotations.Nullable;

/** One line of the difference between two trees. */
public record Change(String change, String path, String type) {
  /** Reads bytes only where the two are cut differently. */
  public static List<Change> between(Tree older, Tree newer, Keep keep) throws IOException {
    List<Change> changes = new ArrayList<>();
    for (Difference difference : new Comparison(keep.blocks()).between(older, newer)) {
      if (difference.before() instanceof FileContent && difference.after() instanceof FileContent) {
        add("changed", difference.path(), difference.after(), changes);
      } else {
        add("removed", difference.path(), difference.before(), changes);
        add("added", difference.path(), difference.after(), changes);
      }
    }
    return changes;
  }

  /** A directory stands for what is in it, and is listed itself only if that is nothing. */
  private static void add(String change, TreePath path, @Nullable Node node, List<Change> changes) {
    if (node instanceof Tree tree && !tree.entries().isEmpty()) {
      tree.entries().forEach((name, below) -> add(change, path.child(name), below, changes));
    } else if (node != null) {
      changes.add(new Change(change, path.toString(), node instanceof Tree ? "directory" : "file"));
    }
  }

  String line() {
    return "%-8s %s%s".formatted(change, Printable.of(path), type.equals("file") ? "" : "/");
  }
}
