package org.freefactory.manifest;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;
import org.pcollections.TreePMap;

/**
 * A directory and everything below it.
 *
 * <p>A change returns a new tree that shares all it can with the old, and costs the logarithm of
 * each directory on the path. To make a large tree at once, use a {@link TreeBuilder}. A change
 * that cannot be made throws {@link IllegalArgumentException}, naming the path.
 */
public final class Tree implements Node {
  public static final Tree EMPTY = new Tree(TreePMap.empty(TreePath.NAME_ORDER), 0, 0);

  private final TreePMap<String, Node> entries;
  private final long size;

  /** No path in here is deeper. Removing does not lower it, which would mean a full scan. */
  private final int depthBound;

  /** A file, and where it is in the tree that listed it. */
  public record File(TreePath path, FileContent content) {}

  private Tree(TreePMap<String, Node> entries, long size, int depthBound) {
    this.entries = entries;
    this.size = size;
    this.depthBound = depthBound;
  }

  /** Returns a directory as it is, and a file alone in a directory, under its path's last name. */
  public static Tree holding(Node node, TreePath path) {
    return node instanceof Tree tree ? tree : EMPTY.add(TreePath.of(path.name()), node);
  }

  /** Makes a directory of entries that are sorted by {@link TreePath#NAME_ORDER}. */
  static Tree of(SortedMap<String, Node> entries) {
    long size = entries.values().stream().mapToLong(Node::size).sum();
    int depth = entries.values().stream().mapToInt(Tree::depthWith).max().orElse(0);
    return entries.isEmpty() ? EMPTY : new Tree(TreePMap.fromSortedMap(entries), size, depth);
  }

  private static int depthWith(Node entry) {
    return entry instanceof Tree directory ? directory.depthBound + 1 : 1;
  }

  /** This directory's own files and directories, in {@link TreePath#NAME_ORDER}. */
  public NavigableMap<String, Node> entries() {
    return entries;
  }

  @Override
  public long size() {
    return size;
  }

  /** Looks a path up. */
  public Optional<Node> find(TreePath path) {
    Node node = this;
    for (String name : path.names()) {
      node = node instanceof Tree directory ? directory.entries.get(name) : null;
    }
    return Optional.ofNullable(node);
  }

  /** Returns the directory at the path. */
  public Tree subtree(TreePath path) {
    if (existing(path) instanceof Tree directory) {
      return directory;
    }
    throw new IllegalArgumentException("Not a directory: " + path);
  }

  /** Lists every file in manifest order: a directory's own files, then each subdirectory's. */
  public List<File> files() {
    List<File> files = new ArrayList<>();
    collectFiles(TreePath.ROOT, files);
    return files;
  }

  private void collectFiles(TreePath here, List<File> files) {
    for (Map.Entry<String, Node> entry : entries.entrySet()) {
      if (entry.getValue() instanceof FileContent content) {
        files.add(new File(here.child(entry.getKey()), content));
      }
    }
    for (Map.Entry<String, Node> entry : entries.entrySet()) {
      if (entry.getValue() instanceof Tree directory) {
        directory.collectFiles(here.child(entry.getKey()), files);
      }
    }
  }

  /** Adds a file or directory at a path that is free, and any directories that lead to it. */
  public Tree add(TreePath path, Node node) {
    if (find(path).isPresent()) {
      throw new IllegalArgumentException("Already exists: " + path);
    }
    if (!fits(node, TreePath.MAX_DEPTH - path.depth())) {
      throw new IllegalArgumentException(
          "Paths would be more than " + TreePath.MAX_DEPTH + " levels deep below: " + path);
    }
    return replace(path, 0, node);
  }

  private static boolean fits(Node node, int levels) {
    if (levels >= 0 && node instanceof Tree directory && directory.depthBound > levels) {
      for (Node entry : directory.entries.values()) {
        if (!fits(entry, levels - 1)) {
          return false;
        }
      }
    }
    return levels >= 0;
  }

  /** Removes a file, or a directory with all that is in it. Its parent stays. */
  public Tree remove(TreePath path) {
    if (path.isRoot()) {
      throw new IllegalArgumentException("Cannot remove the root");
    }
    existing(path);
    return replace(path, 0, null);
  }

  /** Moves a file or directory to a path that is free. */
  public Tree move(TreePath from, TreePath to) {
    if (to.startsWith(from)) {
      throw new IllegalArgumentException("Cannot move '" + from + "' into itself: " + to);
    }
    return remove(from).add(to, existing(from));
  }

  /**
   * Returns what this tree's manifest followed by the other's describes: all files of both, and
   * where both name one file, this one's bytes followed by the other's.
   */
  public Tree concat(Tree other) {
    return new TreeBuilder().append(TreePath.ROOT, this).append(TreePath.ROOT, other).build();
  }

  /** Lists how the other tree differs from this one, by path, without regard to hints. */
  public List<Difference> diff(Tree other) {
    return Difference.between(this, other);
  }

  private Node existing(TreePath path) {
    return find(path)
        .orElseThrow(() -> new IllegalArgumentException("No such file or directory: " + path));
  }

  private Tree replace(TreePath path, int depth, @Nullable Node node) {
    String name = path.names().get(depth);
    Node old = entries.get(name);
    Node next = node;
    if (depth + 1 < path.depth()) {
      if (old instanceof FileContent) {
        throw new IllegalArgumentException("Not a directory: " + path.prefix(depth + 1));
      }
      next = (old instanceof Tree directory ? directory : EMPTY).replace(path, depth + 1, node);
    }
    long rest = size - (old == null ? 0 : old.size());
    if (next == null) {
      return new Tree(entries.minus(name), rest, depthBound);
    }
    return new Tree(
        entries.plus(name, next), rest + next.size(), Math.max(depthBound, depthWith(next)));
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Tree tree && size == tree.size && entries.equals(tree.entries);
  }

  @Override
  public int hashCode() {
    return entries.hashCode();
  }

  /** Returns the manifest. */
  @Override
  public String toString() {
    return Manifest.text(this);
  }
}
