package org.freefactory.journal;

import java.io.IOException;
import java.util.Optional;
import org.freefactory.keep.Extents;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.Blob;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.Scan;
import org.freefactory.tree.TreeStore;
import org.freefactory.tree.Views;

/** The census: all that must be kept in blocks. Safe for use by many threads. */
public final class Roots {
  private final Ledger ledger;
  private final Views views;
  private final TreeStore store;

  /** Takes the store to read with, which had best neither cache nor wait for absent servers. */
  public Roots(Ledger ledger, Views views, TreeStore store) {
    this.ledger = ledger;
    this.views = views;
    this.store = store;
  }

  /**
   * Reports what is at and below a path as it is now, with versions and snapshots. For the root
   * that is every root, the seal and the journal included.
   *
   * @throws java.io.FileNotFoundException if there is no such path
   */
  public void walk(TreePath top, Scan.Visitor visitor) throws IOException {
    Namespace tree = ledger.tree();
    Scan scan = new Scan(store, visitor).add(tree, top, views.existing(tree, top));
    if (top.isRoot()) {
      ledger.addFooting(scan, visitor);
    }
    Optional<Key> key = KeepPaths.keyOf(top);
    if (key.isPresent()) {
      Blob manifest = store.manifests().locate(key.get()).orElseThrow();
      visitor.record(top.prefix(1), Extents.content(manifest.getParts()));
    }
    scan.finish();
  }

  /** Lets go of what only the journal refers to, by sealing. Returns false if there was no need. */
  public boolean shed() throws IOException {
    if (ledger.sealer().isSealed()) {
      return false;
    }
    ledger.sealer().seal();
    return true;
  }

  /** Returns a number that changes when an edit may have asked for more copies of stored blocks. */
  public long raises() {
    return ledger.raises();
  }
}
