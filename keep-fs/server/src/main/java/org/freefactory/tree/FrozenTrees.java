package org.freefactory.tree;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.util.Daemon;
import org.freefactory.keep.stored.Blob;
import org.freefactory.keep.stored.StoredTree;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/** The frozen trees that a {@link Scan} has put off. A few are read at once. */
final class FrozenTrees {
  private static final int AT_ONCE = 4;

  /** A tree takes many times its manifest's size in memory, so a large one is read alone. */
  private static final long BYTES_AT_ONCE = 8 << 20;

  /** Trees that differ only in owners and times list the same blocks and copies. */
  private record Identity(String key, int copies, @Nullable Blob attributes) {}

  private record Waiting(StoredTree tree, List<Place> places) {
    long size() {
      return Key.parse(tree.getKey()).size();
    }
  }

  private record Listed(TreePath path, FileContent content, int copies) {}

  private record Reading(Waiting source, Future<List<Listed>> files) {}

  private final TreeStore store;
  private final Scan.Visitor visitor;
  private final Map<Identity, Waiting> waiting = new LinkedHashMap<>();
  private final Set<Identity> reported = new HashSet<>();

  FrozenTrees(TreeStore store, Scan.Visitor visitor) {
    this.store = store;
    this.visitor = visitor;
  }

  void add(Place place, StoredTree tree) {
    Identity identity =
        new Identity(
            tree.getKey(), tree.getCopies(), tree.getCopies() > 0 ? null : tree.getAttributes());
    if (!reported.contains(identity)) {
      waiting
          .computeIfAbsent(identity, first -> new Waiting(tree, new ArrayList<>()))
          .places()
          .add(place);
    }
  }

  void report() throws IOException {
    ExecutorService readers = Executors.newFixedThreadPool(AT_ONCE, new Daemon.DaemonFactory());
    try {
      Queue<Reading> underWay = new ArrayDeque<>();
      for (Waiting next : waiting.values()) {
        while (!underWay.isEmpty() && !hasRoom(underWay, next)) {
          report(underWay.remove());
        }
        underWay.add(new Reading(next, readers.submit(() -> read(next.tree()))));
      }
      while (!underWay.isEmpty()) {
        report(underWay.remove());
      }
    } finally {
      readers.shutdownNow();
    }
    reported.addAll(waiting.keySet());
    waiting.clear();
  }

  private static boolean hasRoom(Queue<Reading> underWay, Waiting next) {
    long bytes = underWay.stream().mapToLong(reading -> reading.source().size()).sum();
    return underWay.size() < AT_ONCE && bytes + next.size() <= BYTES_AT_ONCE;
  }

  private List<Listed> read(StoredTree tree) throws IOException {
    List<Listed> files = new ArrayList<>();
    if (tree.getCopies() > 0) {
      for (Tree.File file : store.manifests().read(tree.getManifest()).files()) {
        files.add(new Listed(file.path(), file.content(), tree.getCopies()));
      }
    } else {
      Walk.all(
          store.load(tree),
          (path, inode) -> {
            if (inode instanceof File file) {
              files.add(new Listed(path, file.content(), file.copies()));
            }
          });
    }
    return files;
  }

  private void report(Reading reading) throws IOException {
    List<Place> places = reading.source().places();
    List<Listed> files;
    try {
      files = reading.files().get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while reading manifests");
    } catch (ExecutionException e) {
      if (!(e.getCause() instanceof IOException why)) {
        throw new IllegalStateException(e);
      }
      for (Place place : places) {
        visitor.unreadable(place.path(), why);
      }
      return;
    }
    for (Listed file : files) {
      visitor.file(places, file.path(), file.content(), file.copies());
    }
  }
}
