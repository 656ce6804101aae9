package org.freefactory.blocks;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;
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

  /** Lists each locator of a file or tree once, in order of first use. */
  public static List<Locator> blocks(Node node) {
    return segments(node).stream().map(Segment::block).distinct().toList();
  }

  /** Lists the segments of a file, or of all files in a tree. */
  public static List<Segment> segments(Node node) {
    return node instanceof Tree tree
        ? tree.files().stream().flatMap(file -> file.content().segments().stream()).toList()
        : ((FileContent) node).segments();
  }

  /** Returns the same bytes, with each segment's block spelled as the function says. */
  public static FileContent map(FileContent file, Function<Segment, Locator> spelling) {
    return FileContent.of(
        file.segments().stream()
            .map(old -> new Segment(spelling.apply(old), old.offset(), old.length()))
            .toList());
  }

  /** Returns the same files, with each segment's block spelled as the function says. */
  public static Tree map(Tree tree, Function<Segment, Locator> spelling) {
    return rebuild(tree, file -> map(file, spelling));
  }

  /** Returns the same files, with each block's bytes taken from where the function says. */
  public static Tree replace(Tree tree, Function<Locator, FileContent> replacement) {
    return rebuild(
        tree,
        file ->
            FileContent.of(
                file.segments().stream()
                    .flatMap(
                        old ->
                            replacement
                                .apply(old.block())
                                .slice(old.offset(), old.length())
                                .segments()
                                .stream())
                    .toList()));
  }

  /** A builder for each directory, so that a third copy of the whole tree is never in memory. */
  private static Tree rebuild(Tree tree, UnaryOperator<FileContent> change) {
    TreeBuilder files = new TreeBuilder();
    Map<String, Tree> directories = new HashMap<>();
    for (Map.Entry<String, Node> entry : tree.entries().entrySet()) {
      if (entry.getValue() instanceof Tree directory) {
        directories.put(entry.getKey(), rebuild(directory, change));
      } else {
        files.append(TreePath.of(entry.getKey()), change.apply((FileContent) entry.getValue()));
      }
    }
    Tree rebuilt = files.build();
    for (Map.Entry<String, Tree> directory : directories.entrySet()) {
      rebuilt = rebuilt.add(TreePath.of(directory.getKey()), directory.getValue());
    }
    return rebuilt;
  }

  /** Joins the ranges of one block that touch or overlap, and returns them in order. */
  public static List<Segment> union(List<Segment> ranges) {
    List<Segment> sorted = new ArrayList<>(ranges);
    sorted.sort(Comparator.comparingInt(Segment::offset));
    List<Segment> joined = new ArrayList<>();
    for (Segment next : sorted) {
      Segment last = joined.isEmpty() ? null : joined.get(joined.size() - 1);
      if (last == null || last.end() < next.offset()) {
        joined.add(next);
      } else if (next.end() > last.end()) {
        joined.set(
            joined.size() - 1,
            new Segment(last.block(), last.offset(), next.end() - last.offset()));
      }
    }
    return joined;
  }
}
