package org.freefactory.tree;

/**
 * Limits that a part of the tree stays within. They widen when something is added and do not narrow
 * when it leaves, so they can rule a directory out without its being read, but never in.
 *
 * @param depth the most names in a path that starts here
 * @param pathLength the most characters in such a path, with a slash before each name
 */
public record Bounds(long lowestId, long highestId, int depth, int pathLength) {
  static final Bounds NONE = new Bounds(Long.MAX_VALUE, Long.MIN_VALUE, 0, 0);

  /** Widens these bounds of a directory's contents, to hold an entry of that directory. */
  Bounds including(String name, Bounds entry) {
    return new Bounds(
        Math.min(lowestId, entry.lowestId),
        Math.max(highestId, entry.highestId),
        Math.max(depth, 1 + entry.depth),
        Math.max(pathLength, 1 + name.length() + entry.pathLength));
  }

  Bounds including(long id) {
    return new Bounds(Math.min(lowestId, id), Math.max(highestId, id), depth, pathLength);
  }

  boolean mayHold(long id) {
    return lowestId <= id && id <= highestId;
  }
}
