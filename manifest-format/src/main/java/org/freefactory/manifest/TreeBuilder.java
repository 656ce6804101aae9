package org.freefactory.manifest;

import java.util.ArrayList;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Gathers files and directories, in any order, into a {@link Tree}. As in a manifest, a file that
 * is named again grows by the new bytes.
 *
 * <p>A path that is given both as a file and as a directory throws {@link
 * IllegalArgumentException}.
 */
public final class TreeBuilder {
  // Each directory knows only its parent: whole paths would take space quadratic in the depth.
  private final @Nullable TreeBuilder parent;
  private final String ownName;
  private final int depth;
  private final Map<String, TreeBuilder> directories = new TreeMap<>(TreePath.NAME_ORDER);
  private final Map<String, ArrayList<Segment>> files = new TreeMap<>(TreePath.NAME_ORDER);

  public TreeBuilder() {
    this(null, "", 0);
  }

  private TreeBuilder(@Nullable TreeBuilder parent, String ownName, int depth) {
    TreePath.checkDepth(depth);
    this.parent = parent;
    this.ownName = ownName;
    this.depth = depth;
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
    return directories.computeIfAbsent(name, absent -> new TreeBuilder(this, name, depth + 1));
  }

  private void appendFile(String name, FileContent content) {
    if (directories.containsKey(name)) {
      throw conflict(name);
    }
    TreePath.checkDepth(depth + 1);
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
    return new IllegalArgumentException("Both a file and a directory: " + pathOf(name));
  }

  private String pathOf(String below) {
    return parent == null ? below : parent.pathOf(ownName + "/" + below);
  }
}
