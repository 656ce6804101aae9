package org.freefactory.tree;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.lang.ref.SoftReference;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.freefactory.keep.stored.Census;
import org.freefactory.keep.stored.StoredTree;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;
import org.pcollections.TreePMap;

/**
 * The entries of a directory: one immutable value that is in memory, in blocks, or both.
 *
 * <p>Contents that are in blocks are read when someone first looks inside, and are dropped again
 * when memory is short. Contents that an edit made stay in memory until they are sealed.
 */
public final class Contents {
  private record Stored(TreeStore store, StoredTree tree) {}

  private final Totals totals;
  private final Bounds bounds;

  // Only where the value is held ever changes. One of `resident` and `stored` is always set.
  private volatile @Nullable TreePMap<String, Inode> resident;
  private volatile @Nullable Stored stored;
  private volatile SoftReference<TreePMap<String, Inode>> cached = new SoftReference<>(null);
  private volatile @Nullable Key key;

  private Contents(Totals totals, Bounds bounds, @Nullable TreePMap<String, Inode> resident) {
    this.totals = totals;
    this.bounds = bounds;
    this.resident = resident;
  }

  static Contents empty() {
    return new Contents(Totals.NONE, Bounds.NONE, TreePMap.empty(TreePath.NAME_ORDER));
  }

  /** Returns a map to gather entries in, for {@link #of}. */
  static SortedMap<String, Inode> newEntries() {
    return new TreeMap<>(TreePath.NAME_ORDER);
  }

  static Contents of(SortedMap<String, Inode> entries) {
    Totals totals = Totals.NONE;
    Bounds bounds = Bounds.NONE;
    for (Map.Entry<String, Inode> entry : entries.entrySet()) {
      totals = totals.plus(entry.getValue().totals());
      bounds = bounds.including(entry.getKey(), entry.getValue().bounds());
    }
    return new Contents(totals, bounds, TreePMap.fromSortedMap(entries));
  }

  /** Returns the contents of a stored tree, without reading it. */
  static Contents in(TreeStore store, StoredTree tree) {
    Census census = tree.getCensus();
    Totals totals =
        new Totals(
            census.getFiles(),
            census.getDirectories(),
            census.getBytes(),
            census.getCopiedBytes(),
            census.getNames(),
            census.getSnapshots(),
            census.getOpenFiles(),
            census.getPolicies());
    Bounds bounds =
        totals.entries() == 0
            ? Bounds.NONE
            : new Bounds(
                tree.getFirstId() + census.getLowestId(),
                tree.getFirstId() + census.getHighestId(),
                census.getDepth(),
                census.getPathLength());
    Contents contents = new Contents(totals, bounds, null);
    contents.stored = new Stored(store, tree);
    if (!tree.getLive()) {
      contents.key = Key.parse(tree.getKey());
    }
    return contents;
  }

  /** Counts all that is in and below these entries. */
  public Totals totals() {
    return totals;
  }

  Bounds bounds() {
    return bounds;
  }

  TreePMap<String, Inode> entries() throws IOException {
    TreePMap<String, Inode> entries = resident;
    if (entries == null) {
      entries = cached.get();
    }
    return entries == null ? load() : entries;
  }

  /** Returns the entries, and does not keep them in memory if they have to be read. */
  TreePMap<String, Inode> entriesOnce(TreeStore store) throws IOException {
    TreePMap<String, Inode> entries = resident;
    if (entries == null) {
      entries = cached.get();
    }
    return entries == null ? store.load(requireNonNull(stored).tree()).entries() : entries;
  }

  private synchronized TreePMap<String, Inode> load() throws IOException {
    TreePMap<String, Inode> entries = cached.get();
    if (entries == null) {
      Stored source = requireNonNull(stored);
      entries = source.store().load(source.tree()).entries();
      cached = new SoftReference<>(entries);
    }
    return entries;
  }

  /** Returns where these contents are in blocks, if they are there as a tree of their own. */
  Optional<StoredTree> storedAs() {
    return Optional.ofNullable(stored).map(Stored::tree);
  }

  /** Whether these came whole from a key or a version, so that no directory in them has a grant. */
  public boolean isFrozen() {
    return storedAs().filter(tree -> !tree.getLive()).isPresent();
  }

  /** Notes that these contents are now in blocks, so that memory need not hold them. */
  synchronized void sealedAs(TreeStore store, StoredTree tree) {
    if (stored == null) {
      stored = new Stored(store, tree);
      cached = new SoftReference<>(resident);
      resident = null;
    }
  }

  /** Returns these entries with one added or replaced; or, for null, removed. */
  Contents with(String name, @Nullable Inode inode) throws IOException {
    TreePMap<String, Inode> entries = entries();
    Inode old = entries.get(name);
    Totals rest = old == null ? totals : totals.minus(old.totals());
    if (inode == null) {
      return new Contents(rest, bounds, entries.minus(name));
    }
    return new Contents(
        rest.plus(inode.totals()),
        bounds.including(name, inode.bounds()),
        entries.plus(name, inode));
  }

  /** Returns the files and directories without their attributes. */
  public Tree tree() throws IOException {
    TreeBuilder builder = new TreeBuilder();
    Walk.all(
        this,
        (path, inode) ->
            builder.append(path, inode instanceof File file ? file.content() : Tree.EMPTY));
    return builder.build();
  }

  /** Returns the key, which is worked out once. */
  public Key key() throws IOException {
    Key known = key;
    if (known == null) {
      known = Manifest.keyOf(tree());
      key = known;
    }
    return known;
  }
}
