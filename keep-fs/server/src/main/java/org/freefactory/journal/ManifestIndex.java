package org.freefactory.journal;

import java.io.IOException;
import java.util.Optional;
import org.freefactory.keep.stored.Blob;
import org.freefactory.manifest.Key;
import org.freefactory.rpc.Codec;
import org.freefactory.tree.LongManifests;

/** The parts of each long manifest, in a znode named by its key. */
public final class ManifestIndex implements LongManifests {
  private final Znodes znodes;

  public ManifestIndex(Znodes znodes) {
    this.znodes = znodes;
  }

  @Override
  public void add(Key key, Blob parts) throws IOException {
    znodes.createIfAbsent(path(key), Codec.of(Blob.class).encode(parts));
  }

  @Override
  public Optional<Blob> find(Key key) throws IOException {
    Optional<Znodes.Value> found = znodes.read(path(key));
    return found.isEmpty()
        ? Optional.empty()
        : Optional.of(Codec.of(Blob.class).decode(found.get().data()));
  }

  private static String path(Key key) {
    return "/manifests/" + key.toString().substring(0, 2) + "/" + key;
  }
}
