package org.freefactory.tree;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/** Resolves paths for reading: in the tree, under keys, and under {@code .snapshot}. */
public final class Views {
  /** A collection has no attributes, so all in it is nobody's, and as old as can be. */
  private static final Attributes UNDER_KEY = Attributes.ofDirectory("nobody", "nobody", 0);

  private final TreeStore store;
  private final int defaultCopies;
  private final Cache<Key, Directory> collections = newCache();
  private final Cache<Frozen, Directory> snapshots = newCache();

  public Views(TreeStore store, int defaultCopies) {
    this.store = store;
    this.defaultCopies = defaultCopies;
  }

  private static <K, V> Cache<K, V> newCache() {
    return Caffeine.newBuilder()
        .maximumSize(10_000)
        .expireAfterWrite(Duration.ofMinutes(10))
        .softValues()
        .build();
  }

  /** Returns what is at the path, or null. */
  public @Nullable Inode find(Namespace tree, TreePath path) throws IOException {
    List<Inode> trail = trail(tree, path);
    return trail.size() > path.depth() ? trail.get(path.depth()) : null;
  }

  /** Returns the root and then each inode on the path, as far as they exist. */
  public List<Inode> trail(Namespace tree, TreePath path) throws IOException {
    Optional<Key> key = KeepPaths.keyOf(path);
    List<Inode> trail = new ArrayList<>(List.of(tree.root()));
    try {
      if (key.isPresent()) {
        trail.add(collection(key.get()));
      }
    } catch (FileNotFoundException e) {
      return trail;
    }
    for (int depth = trail.size() - 1;
        depth < path.depth()
            && depth < trail.size()
            && trail.get(depth) instanceof Directory directory;
        depth++) {
      String name = path.names().get(depth);
      Inode inode = directory.entries().get(name);
      if (name.equals(KeepPaths.SNAPSHOTS) && directory.id() > 0) {
        // A stored folder may have a real entry of this name. It hides only the listing.
        Directory history = snapshotsOf(directory);
        boolean last = depth + 1 == path.depth();
        if (inode == null
            || (!last && history.entries().containsKey(path.names().get(depth + 1)))) {
          inode = history;
        }
      }
      if (inode != null) {
        trail.add(inode);
      }
    }
    return trail;
  }

  /** Returns what is at the path, and says why if there is nothing. */
  public Inode existing(Namespace tree, TreePath path) throws IOException {
    Inode inode = find(tree, path);
    if (inode != null) {
      return inode;
    }
    Optional<Key> key = KeepPaths.keyOf(path);
    if (key.isPresent()) {
      collection(key.get());
    }
    for (int depth = 1; depth < path.depth(); depth++) {
      if (find(tree, path.prefix(depth)) instanceof File) {
        throw new AccessControlException(Namespace.notADirectory(path.prefix(depth)));
      }
    }
    throw Namespace.missing(path);
  }

  public Directory directory(Namespace tree, TreePath path) throws IOException {
    if (existing(tree, path) instanceof Directory directory) {
      return directory;
    }
    throw new IOException(Namespace.notADirectory(path) + ", and only directories have keys");
  }

  private Directory collection(Key key) throws IOException {
    try {
      return requireNonNull(collections.get(key, this::load));
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  private Directory load(Key key) {
    try {
      return Imports.of(AttributedTree.of(store.manifests().read(key)), UNDER_KEY, defaultCopies);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Directory snapshotsOf(Directory directory) {
    SortedMap<String, Inode> entries = Contents.newEntries();
    directory
        .history()
        .all()
        .forEach((name, frozen) -> entries.put(name, snapshots.get(frozen, same -> thaw(same))));
    return new Directory(
        Imports.DETACHED, directory.attributes().unsecluded(), History.NONE, Contents.of(entries));
  }

  private Directory thaw(Frozen frozen) {
    Directory state = store.thaw(frozen, Imports.DETACHED);
    return state.withAttributes(state.attributes().unsecluded());
  }
}
