package org.freefactory.journal;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.freefactory.keep.stored.Blob;
import org.freefactory.manifest.Key;
import org.freefactory.rpc.Codec;
import org.freefactory.tree.LongManifests;

/** The parts of each long manifest, in a znode named by its key. */
public final class ManifestIndex implements LongManifests {
  private static final String ROOT = "/manifests";

  /** One manifest's parts, and the version that its znode had when they were read. */
  public record Entry(Key key, Blob parts, int version) {}

  private final Znodes znodes;

  public ManifestIndex(Znodes znodes) {
    this.znodes = znodes;
  }

  @Override
  public void add(Key key, Blob parts) throws IOException {
    // An entry that is there keeps its parts, but gets a new version so that remove() spares it.
    znodes.createIfAbsent(path(key), Codec.of(Blob.class).encode(parts));
    znodes.put(path(key), Codec.of(Blob.class).encode(find(key).orElse(parts)));
  }

  @Override
  public Optional<Blob> find(Key key) throws IOException {
    Optional<Znodes.Value> found = znodes.read(path(key));
    return found.isEmpty()
        ? Optional.empty()
        : Optional.of(Codec.of(Blob.class).decode(found.get().data()));
  }

  public List<Entry> list() throws IOException {
    List<Entry> entries = new ArrayList<>();
    for (String shard : znodes.children(ROOT)) {
      for (String name : znodes.children(ROOT + "/" + shard)) {
        Key key = Key.parse(name);
        Optional<Znodes.Value> found = znodes.read(path(key));
        if (found.isPresent()) {
          Blob parts = Codec.of(Blob.class).decode(found.get().data());
          entries.add(new Entry(key, parts, found.get().version()));
        }
      }
    }
    return entries;
  }

  /** Removes an entry, unless its manifest has been stored again since it was listed. */
  public void remove(Entry entry) throws IOException {
    znodes.deleteIfUnchanged(path(entry.key()), entry.version());
    znodes.deleteIfUnchanged(shard(entry.key()), 0);
  }

  private static String shard(Key key) {
    return ROOT + "/" + key.toString().substring(0, 2);
  }

  private static String path(Key key) {
    return shard(key) + "/" + key;
  }
}
