package org.freefactory.tree;

import java.io.IOException;
import java.util.Optional;
import org.freefactory.keep.stored.Blob;
import org.freefactory.manifest.Key;

/**
 * Remembers the parts of manifests that are too long for one block, and so cannot be found by their
 * key alone. This package is kept clear of ZooKeeper, where the record is.
 */
public interface LongManifests {
  void add(Key key, Blob parts) throws IOException;

  Optional<Blob> find(Key key) throws IOException;
}
