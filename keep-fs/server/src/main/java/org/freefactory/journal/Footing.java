package org.freefactory.journal;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freefactory.keep.Extents;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.AttributeEntry;
import org.freefactory.keep.stored.Blob;
import org.freefactory.keep.stored.Edit;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.stored.Graft;
import org.freefactory.keep.stored.SealPointer;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Scan;
import org.freefactory.tree.TreeStore;
import org.freefactory.tree.Walk;

/**
 * The blocks that the next controller would read in order to start: the seal, and the spilled edits
 * and stored trees of the journal after it. The tree may have dropped them long since. Safe for use
 * by many threads.
 */
final class Footing {
  private record Sealed(SealPointer pointer, AttributeEntry root) {}

  private record Spilled(long batch, Blob edit) {}

  private record Grafted(long batch, TreePath path, Frozen directory) {}

  private final TreeStore store;
  private final List<Sealed> seals = new ArrayList<>();
  private final List<Spilled> spills = new ArrayList<>();
  private final List<Grafted> grafts = new ArrayList<>();

  Footing(TreeStore store) {
    this.store = store;
  }

  synchronized void add(long batch, Edit edit, Journal.Item item) {
    if (item.stored() instanceof Blob blob) {
      spills.add(new Spilled(batch, blob));
    }
    // Versions and snapshots need not be here: no edit looks inside them.
    if (edit.getChange() instanceof Graft graft) {
      grafts.add(new Grafted(batch, KeepPaths.parse(graft.getPath()), graft.getDirectory()));
    }
  }

  /** Adds a seal before ZooKeeper is told of it, since a write that fails may still have landed. */
  synchronized void propose(SealPointer pointer, AttributeEntry root) {
    seals.add(new Sealed(pointer, root));
  }

  /** Drops all that a seal stands for, once ZooKeeper is known to have it. */
  synchronized void settle(SealPointer pointer) {
    seals.removeIf(seal -> !seal.pointer().equals(pointer));
    spills.removeIf(spill -> spill.batch() <= pointer.getLastBatch());
    grafts.removeIf(graft -> graft.batch() <= pointer.getLastBatch());
  }

  void addTo(Scan scan, Scan.Visitor visitor) throws IOException {
    List<Blob> blobs = new ArrayList<>();
    List<Walk.Found<Directory>> trees = new ArrayList<>();
    synchronized (this) {
      for (Sealed seal : seals) {
        blobs.add(seal.pointer().getSeal());
        blobs.add(seal.pointer().getBeacon());
        trees.add(new Walk.Found<>(TreePath.ROOT, store.unseal(seal.root())));
      }
      spills.forEach(spill -> blobs.add(spill.edit()));
      grafts.forEach(
          graft -> trees.add(new Walk.Found<>(graft.path(), store.thaw(graft.directory(), 0))));
    }
    for (Blob blob : blobs) {
      visitor.record(TreePath.ROOT, Extents.content(blob.getParts()));
    }
    for (Walk.Found<Directory> tree : trees) {
      scan.addRecords(tree.path(), tree.inode());
    }
  }
}
