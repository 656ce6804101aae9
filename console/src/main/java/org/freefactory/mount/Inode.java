package org.freefactory.mount;

import org.jspecify.annotations.Nullable;

/**
 * What the kernel knows by one number, and keeps one size and one page cache for.
 *
 * <p>A directory or a closed file stands for whatever is at its path. An open file stands for its
 * own bytes: if another client replaces them, the path gets a new inode. Its monitor is held while
 * it is opened, released or unlinked.
 */
final class Inode {
  /** A name in a directory. */
  record Link(Inode parent, String name) {
    String pathInMount() {
      return parent.pathInMount() + "/" + name;
    }
  }

  private final long number;
  private final boolean directory;
  private volatile @Nullable Link link;
  private volatile @Nullable OpenFile file;

  Inode(long number, boolean directory, @Nullable Link link) {
    this.number = number;
    this.directory = directory;
    this.link = link;
  }

  long number() {
    return number;
  }

  boolean isDirectory() {
    return directory;
  }

  /** Where it is, or last was. The root has none. */
  @Nullable Link link() {
    return link;
  }

  void setLink(Link next) {
    link = next;
  }

  /** Empty for the root; otherwise with a slash before each name. */
  String pathInMount() {
    Link now = link;
    return now == null ? "" : now.pathInMount();
  }

  /** Null unless it is open. */
  @Nullable OpenFile file() {
    return file;
  }

  /** The same, once an opening that is under way has ended. */
  synchronized @Nullable OpenFile settledFile() {
    return file;
  }

  void setFile(@Nullable OpenFile next) {
    file = next;
  }
}
