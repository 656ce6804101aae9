package org.freefactory.tree;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.keep.Extents;
import org.freefactory.keep.Version;
import org.freefactory.keep.stored.Blob;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.stored.StoredTree;
import org.freefactory.keep.stored.StoredVersion;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;

/**
 * Finds the blocks that trees refer to, versions and snapshots included. For one thread.
 *
 * <p>Nothing that it reads stays in memory, and nothing is read twice: frozen trees are put off
 * until {@link #finish}, which reads each for all the places that have it. A scan can go on after
 * that, and then passes over the stored trees that it has reported.
 */
public final class Scan {
  /** Is told what a scan finds, on the thread that scans. What it throws ends the scan. */
  public interface Visitor {
    /** Reports a file that is at the path {@code below} in each of the places. */
    void file(List<Place> places, TreePath below, FileContent content, int copies)
        throws IOException;

    /** Reports a manifest or another of the controller's records, before that is read. */
    void record(TreePath described, FileContent content) throws IOException;

    /** Reports a directory whose blocks are unknown, because it cannot be read. */
    void unreadable(TreePath path, IOException why) throws IOException;
  }

  private enum Depth {
    FILES,
    RECORDS
  }

  private final TreeStore store;
  private final Visitor visitor;
  private final FrozenTrees frozen;
  private final Map<StoredTree, Depth> pieces = new HashMap<>();
  private final Map<Key, Blob> longManifests = new HashMap<>();

  public Scan(TreeStore store, Visitor visitor) {
    this.store = store;
    this.visitor = visitor;
    frozen = new FrozenTrees(store, visitor);
  }

  /** Adds all that is at and below a path of the writable tree. */
  public Scan add(Namespace tree, TreePath top) throws IOException {
    return add(tree, top, tree.existing(top));
  }

  /** Adds what {@link Views} found at a path. */
  public Scan add(Namespace tree, TreePath top, Inode inode) throws IOException {
    boolean current = inode.id() > 0;
    TreePath path = inode instanceof File ? top.parent() : top;
    Place place =
        new Place(
            path, current, current && tree.isScratch(path), tree.wishAround(path).orElse(null));
    if (inode instanceof File file) {
      visitor.file(List.of(place), TreePath.of(top.name()), file.content(), file.copies());
    } else {
      walk(place, (Directory) inode, Depth.FILES);
    }
    return this;
  }

  /** Adds the records that a directory is stored in, without the blocks of its files. */
  public Scan addRecords(TreePath path, Directory directory) throws IOException {
    walk(new Place(path, false, false, null), directory, Depth.RECORDS);
    return this;
  }

  /** Reads and reports what was put off. */
  public void finish() throws IOException {
    frozen.report();
  }

  /** The manifests met so far that their keys alone do not find. */
  public Map<Key, Blob> longManifests() {
    return longManifests;
  }

  private void walk(Place outer, Directory directory, Depth depth) throws IOException {
    Place place = outer.under(directory);
    for (Map.Entry<String, Frozen> earlier : directory.history().all().entrySet()) {
      addFrozen(place.snapshot(earlier.getKey()), earlier.getValue().getTree(), depth);
    }
    if (depth == Depth.FILES) {
      addChunkIndexes(place, directory.history());
    }
    StoredTree stored = directory.contents().storedAs().orElse(null);
    if (stored != null && !stored.getLive()) {
      addFrozen(place, stored, depth);
    } else if (stored == null || beginPiece(place, stored, depth)) {
      walkEntries(place, directory.contents(), depth);
    }
  }

  /** An index is kept and repaired as one more file of its version would be. */
  private void addChunkIndexes(Place place, History history) throws IOException {
    for (StoredVersion version : history.versions()) {
      if (version.getCheckpoint() != null) {
        visitor.file(
            List.of(place.snapshot(Version.PREFIX + version.getNumber())),
            TreePath.of("(chunk index)"),
            Extents.content(version.getCheckpoint().getIndex()),
            Math.max(version.getDirectory().getTree().getCopies(), 1));
      }
    }
  }

  private void walkEntries(Place place, Contents contents, Depth depth) throws IOException {
    Map<String, Inode> entries;
    try {
      entries = contents.entriesOnce(store);
    } catch (IOException e) {
      visitor.unreadable(place.path(), e);
      return;
    }
    List<Place> here = List.of(place);
    for (Map.Entry<String, Inode> entry : entries.entrySet()) {
      if (entry.getValue() instanceof Directory below) {
        walk(place.child(entry.getKey()), below, depth);
      } else if (entry.getValue() instanceof File file && depth == Depth.FILES) {
        visitor.file(here, TreePath.of(entry.getKey()), file.content(), file.copies());
      }
    }
  }

  /** Returns whether a sealed piece has yet to be walked. */
  private boolean beginPiece(Place place, StoredTree piece, Depth depth) throws IOException {
    Depth walked = pieces.get(piece);
    if (walked == Depth.FILES || walked == depth) {
      return false;
    }
    pieces.put(piece, depth);
    reportRecords(place, piece);
    return true;
  }

  private void addFrozen(Place place, StoredTree tree, Depth depth) throws IOException {
    reportRecords(place, tree);
    if (depth == Depth.FILES) {
      frozen.add(place, tree);
    }
  }

  private void reportRecords(Place place, StoredTree tree) throws IOException {
    visitor.record(place.path(), Extents.content(tree.getManifest().getParts()));
    visitor.record(place.path(), Extents.content(tree.getAttributes().getParts()));
    Key key = Key.parse(tree.getKey());
    if (key.locator().isEmpty()) {
      longManifests.put(key, tree.getManifest());
    }
  }
}
