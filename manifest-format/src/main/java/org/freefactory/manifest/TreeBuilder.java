package org.freefactory.manifest;

import java.util.ArrayList;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Gathers files and directories, in any order, into a {@link Tree}. As in a manifest, a file that
 * is named again grows by the new bytes.
 *
 * <p>A path that is given both as a file and as a directory throws {@link
 * IllegalArgumentException}.
 */
public final class TreeBuilder {
  private final TreePath path;
  private final Map<String, TreeBuilder> directories = new TreeMap<>(TreePath.NAME_ORDER);
  private final Map<String, ArrayList<Segment>> files = new TreeMap<>(TreePath.NAME_ORDER);

  public TreeBuilder() {
    this(TreePath.ROOT);
  }

  private TreeBuilder(TreePath path) {
    this.path = path;
  }

  /**
   * Appends to the file at the path, or merges into the directory there. {@link Tree#EMPTY} just
   * makes a directory.
   */
  public TreeBuilder append(TreePath at, Node node) {
    if (node instanceof Tree tree) {
      directory(at).merge(tree);
    } else if (at.isRoot()) {
      throw new IllegalArgumentException("The root cannot be a file");
    } else {
      directory(at.parent()).appendFile(at.name(), (FileContent) node);
    }
    return this;
  }

  /** Returns the tree so far. */
  public Tree build() {
    SortedMap<String, Node> entries = new TreeMap<>(TreePath.NAME_ORDER);
    for (Map.Entry<String, TreeBuilder> directory : directories.entrySet()) {
      entries.put(directory.getKey(), directory.getValue().build());
    }
    files.forEach((name, segments) -> entries.put(name, FileContent.of(segments)));
    return Tree.of(entries);
  }

  /** Returns the builder of a directory below this one, which then exists. */
  TreeBuilder directory(TreePath below) {
    TreeBuilder directory = this;
    for (String name : below.names()) {
      directory = directory.subdirectory(name);
    }
    return directory;
  }

  private TreeBuilder subdirectory(String name) {
    if (files.containsKey(name)) {
      throw conflict(name);
    }
    return directories.computeIfAbsent(name, absent -> new TreeBuilder(path.child(name)));
  }

  private void appendFile(String name, FileContent content) {
    if (directories.containsKey(name)) {
      throw conflict(name);
    }
    if (path.depth() == TreePath.MAX_DEPTH) {
      throw new IllegalArgumentException("A path may be " + TreePath.MAX_DEPTH + " levels deep");
    }
    files.computeIfAbsent(name, absent -> new ArrayList<>(1)).addAll(content.segments());
  }

  private void merge(Tree tree) {
    for (Map.Entry<String, Node> entry : tree.entries().entrySet()) {
      if (entry.getValue() instanceof Tree directory) {
        subdirectory(entry.getKey()).merge(directory);
      } else {
        appendFile(entry.getKey(), (FileContent) entry.getValue());
      }
    }
  }

  private IllegalArgumentException conflict(String name) {
    return new IllegalArgumentException("Both a file and a directory: " + path.child(name));
  }
}
