package org.freefactory.blocks;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;

/** Goes through the blocks of a tree. */
public final class Layouts {
  private Layouts() {}

  /** Lists each locator once, in order of first use. */
  public static List<Locator> blocks(Tree tree) {
    return tree.files().stream()
        .flatMap(file -> file.content().segments().stream())
        .map(Segment::block)
        .distinct()
        .toList();
  }

  /** Returns the same files, with each block's bytes taken from where the function says. */
  public static Tree replace(Tree tree, Function<Locator, FileContent> replacement) {
    TreeBuilder builder = new TreeBuilder();
    add(TreePath.ROOT, tree, replacement, builder);
    return builder.build();
  }

  private static void add(
      TreePath path, Node node, Function<Locator, FileContent> replacement, TreeBuilder builder) {
    if (node instanceof Tree directory) {
      builder.append(path, Tree.EMPTY);
      directory
          .entries()
          .forEach((name, below) -> add(path.child(name), below, replacement, builder));
      return;
    }
    List<Segment> segments = new ArrayList<>();
    for (Segment old : ((FileContent) node).segments()) {
      segments.addAll(replacement.apply(old.block()).slice(old.offset(), old.length()).segments());
    }
    builder.append(path, FileContent.of(segments));
  }
}
