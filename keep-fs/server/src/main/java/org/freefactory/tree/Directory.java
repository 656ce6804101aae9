package org.freefactory.tree;

import java.io.IOException;
import java.util.NavigableMap;

/** A directory in the tree. */
public record Directory(long id, Attributes attributes, History history, Contents contents)
    implements Inode {
  static Directory empty(long id, Attributes attributes) {
    return new Directory(id, attributes, History.NONE, Contents.empty());
  }

  /** Returns its entries in name order, which may first have to be read from blocks. */
  public NavigableMap<String, Inode> entries() throws IOException {
    return contents.entries();
  }

  @Override
  public Directory withAttributes(Attributes next) {
    return new Directory(id, next, history, contents);
  }

  Directory withHistory(History next) {
    return new Directory(id, attributes, next, contents);
  }

  Directory withContents(Contents next) {
    return new Directory(id, attributes, history, next);
  }

  @Override
  public Totals totals() {
    int names = history.isName() ? 1 : 0;
    int policies = history.hasPolicy() ? 1 : 0;
    Totals own = new Totals(0, 1, 0, 0, names, history.snapshots().size(), 0, policies);
    return contents.totals().plus(own);
  }

  @Override
  public Bounds bounds() {
    return contents.bounds().including(id);
  }
}
