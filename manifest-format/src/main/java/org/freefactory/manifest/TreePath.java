package org.freefactory.manifest;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * The way from a tree's root to a file or directory. It prints with slashes between the names and
 * none in front; the root prints as the empty string.
 *
 * <p>A name is any Unicode text without a slash, other than the empty one, {@code .} and {@code
 * ..}.
 */
public record TreePath(List<String> names) {
  /** The most names in a path, as in HDFS. */
  public static final int MAX_DEPTH = 1000;

  public static final TreePath ROOT = new TreePath(List.of());

  /**
   * The order of names in a manifest: by code point, which is the order of their UTF-8 bytes.
   * {@link String#compareTo} differs, since it puts emoji before U+E000 to U+FFFF.
   */
  public static final Comparator<String> NAME_ORDER = TreePath::compareByCodePoint;

  public TreePath {
    names = List.copyOf(names);
    checkDepth(names.size());
    names.forEach(TreePath::checkName);
  }

  /**
   * Reads names with slashes between them. One slash in front is ignored.
   *
   * @throws IllegalArgumentException if a name is not allowed
   */
  public static TreePath parse(String text) {
    String relative = text.startsWith("/") ? text.substring(1) : text;
    return relative.isEmpty() ? ROOT : new TreePath(List.of(relative.split("/", -1)));
  }

  public static TreePath of(String... names) {
    return new TreePath(List.of(names));
  }

  static void checkDepth(int depth) {
    if (depth > MAX_DEPTH) {
      throw new IllegalArgumentException(
          "A path may be " + MAX_DEPTH + " levels deep, not " + depth);
    }
  }

  private static void checkName(String name) {
    if (name.isEmpty()) {
      throw new IllegalArgumentException("A path cannot have an empty name in it");
    }
    if (name.equals(".") || name.equals("..") || name.indexOf('/') >= 0) {
      throw new IllegalArgumentException("'" + name + "' cannot name a file or directory");
    }
    for (int i = 0; i < name.length(); ) {
      int codePoint = name.codePointAt(i);
      if (codePoint >= Character.MIN_SURROGATE && codePoint <= Character.MAX_SURROGATE) {
        throw new IllegalArgumentException("'" + name + "' is not valid Unicode");
      }
      i += Character.charCount(codePoint);
    }
  }

  private static int compareByCodePoint(String left, String right) {
    int shared = Math.min(left.length(), right.length());
    for (int i = 0; i < shared; i++) {
      if (left.charAt(i) != right.charAt(i)) {
        return Integer.compare(left.codePointAt(i), right.codePointAt(i));
      }
    }
    return Integer.compare(left.length(), right.length());
  }

  public boolean isRoot() {
    return names.isEmpty();
  }

  public int depth() {
    return names.size();
  }

  /** The last name. The root has none. */
  public String name() {
    checkNotRoot();
    return names.get(depth() - 1);
  }

  /** The path without its last name. The root has none. */
  public TreePath parent() {
    checkNotRoot();
    return prefix(depth() - 1);
  }

  /** Returns the first {@code depth} names. */
  public TreePath prefix(int depth) {
    return new TreePath(names.subList(0, depth));
  }

  /** Returns what follows the first {@code depth} names. */
  public TreePath after(int depth) {
    return new TreePath(names.subList(depth, depth()));
  }

  public TreePath child(String name) {
    return resolve(of(name));
  }

  /** Returns this path followed by the other. */
  public TreePath resolve(TreePath below) {
    List<String> all = new ArrayList<>(names);
    all.addAll(below.names);
    return new TreePath(all);
  }

  /** Whether this is the other path, or lies below it. */
  public boolean startsWith(TreePath other) {
    return depth() >= other.depth() && names.subList(0, other.depth()).equals(other.names);
  }

  private void checkNotRoot() {
    if (isRoot()) {
      throw new IllegalStateException("The root has no name and no parent");
    }
  }

  @Override
  public String toString() {
    return String.join("/", names);
  }
}
