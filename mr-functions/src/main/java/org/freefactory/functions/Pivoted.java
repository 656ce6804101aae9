package org.freefactory.functions;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/**
 * A tree with the last two names of each frame's path swapped. A frame is a file in a directory,
 * other than the top, that has no directories in it.
 */
final class Pivoted {
  /** The directories of frames that have one parent, and the names of all of their frames. */
  private record Table(TreePath parent, Map<String, Tree> directories, Set<String> frames) {
    long missingCount() {
      return directories.values().stream()
          .mapToLong(directory -> frames.size() - directory.entries().size())
          .sum();
    }

    Stream<TreePath> missing() {
      return directories.entrySet().stream()
          .flatMap(
              directory ->
                  frames.stream()
                      .filter(frame -> !directory.getValue().entries().containsKey(frame))
                      .map(parent.child(directory.getKey())::child));
    }
  }

  private final TreeBuilder stacks = new TreeBuilder();
  private final TreeBuilder others = new TreeBuilder();
  private final List<Table> tables = new ArrayList<>();
  private final Tree stacksTree;
  private final Tree othersTree;

  Pivoted(Tree input) throws PermanentFailureException {
    visit(TreePath.ROOT, input);
    stacksTree = stacks.build();
    othersTree = others.build();
    if (stacksTree.entries().isEmpty()) {
      throw new PermanentFailureException(
          "There is nothing to pivot: the input has no directory of files");
    }
  }

  static TreePath swap(TreePath frame) {
    return frame.parent().parent().child(frame.name()).child(frame.parent().name());
  }

  private void visit(TreePath path, Tree tree) throws PermanentFailureException {
    Table table = new Table(path, new LinkedHashMap<>(), new TreeSet<>(TreePath.NAME_ORDER));
    for (Map.Entry<String, Node> entry : tree.entries().entrySet()) {
      TreePath child = path.child(entry.getKey());
      if (!(entry.getValue() instanceof Tree directory)) {
        others.append(child, entry.getValue());
      } else if (directory.entries().values().stream().anyMatch(Tree.class::isInstance)) {
        visit(child, directory);
      } else {
        table.directories().put(entry.getKey(), directory);
        table.frames().addAll(directory.entries().keySet());
      }
    }
    for (String frame : table.frames()) {
      if (tree.entries().containsKey(frame) && !table.directories().containsKey(frame)) {
        throw new PermanentFailureException(
            Printable.of(path.child(frame)) + " is in the way of the stack of that name");
      }
    }
    table.directories().forEach((name, directory) -> add(path.child(name), directory, table));
    tables.add(table);
  }

  private void add(TreePath path, Tree directory, Table table) {
    if (table.frames().isEmpty()) {
      others.append(path, directory);
    }
    directory.entries().forEach((name, frame) -> stacks.append(swap(path.child(name)), frame));
  }

  /** The frames, under their new paths. */
  Tree stacks() {
    return stacksTree;
  }

  /** All else, where it was. */
  Tree others() {
    return othersTree;
  }

  long missingCount() {
    return tables.stream().mapToLong(Table::missingCount).sum();
  }

  /** The old paths of the frames that a directory lacks and one beside it has. */
  Stream<TreePath> missing() {
    return tables.stream().flatMap(Table::missing);
  }
}
