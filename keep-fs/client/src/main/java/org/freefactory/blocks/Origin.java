package org.freefactory.blocks;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.hadoop.conf.Configuration;

/**
 * One cluster, as a place to read from. Each has a cache of its own, because two clusters may hold
 * different bytes under one MD5.
 *
 * @param remote whether it is read only in whole blocks, which are checked by MD5
 */
record Origin(Cluster cluster, BlockReader reader, BlockCache cache, boolean remote)
    implements Closeable {
  static Origin of(Configuration configuration, Cluster cluster, Traffic traffic, boolean remote) {
    Path spillDirectory = SpillFile.directory(configuration);
    DiskCache disk = remote ? new DiskCache(configuration, spillDirectory) : null;
    BlockReader reader =
        new BlockReader(cluster, new Locality(configuration), traffic, spillDirectory, disk);
    BlockCache cache = new BlockCache(reader, BlockSettings.CACHE.from(configuration));
    return new Origin(cluster, reader, cache, remote);
  }

  String clusterId() throws IOException {
    return cluster.roster().clusterId();
  }

  @Override
  public void close() throws IOException {
    try (cache) {
      cluster.close();
    }
  }
}
