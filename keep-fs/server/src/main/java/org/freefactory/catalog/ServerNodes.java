package org.freefactory.catalog;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.apache.curator.framework.CuratorFramework;
import org.freefactory.blocks.wire.CatalogEntry;
import org.freefactory.rpc.Codec;
import org.freefactory.rpc.UnavailableException;

/**
 * The catalog as it is in ZooKeeper: a znode for each server, named by its id. The order to drain
 * is a child of it, so that no announcement can overwrite that.
 */
final class ServerNodes {
  private static final String ROOT = "/servers";
  private static final String DRAINING = "/draining";

  static final int FORMAT = 1;

  private final CuratorFramework zooKeeper;
  private final Codec<CatalogEntry> codec = Codec.of(CatalogEntry.class);

  ServerNodes(CuratorFramework zooKeeper) {
    this.zooKeeper = zooKeeper;
  }

  List<CatalogEntry> readAll() throws IOException {
    List<CatalogEntry> entries = new ArrayList<>();
    if (ask(() -> zooKeeper.checkExists().forPath(ROOT) == null)) {
      return entries;
    }
    for (String id : ask(() -> zooKeeper.getChildren().forPath(ROOT))) {
      CatalogEntry entry = codec.decode(ask(() -> zooKeeper.getData().forPath(path(id))));
      if (entry.getFormat() > FORMAT) {
        throw new IOException(
            "The record of the block server %s has format %s, and this controller knows only format %s"
                .formatted(id, entry.getFormat(), FORMAT));
      }
      entries.add(entry);
    }
    return entries;
  }

  void write(CatalogEntry entry) throws IOException {
    byte[] data = codec.encodeWithSchema(entry);
    String path = path(entry.getServer().getId());
    ask(() -> zooKeeper.create().orSetData().creatingParentsIfNeeded().forPath(path, data));
  }

  void delete(String id) throws IOException {
    ask(() -> zooKeeper.delete().quietly().deletingChildrenIfNeeded().forPath(path(id)));
  }

  boolean isDraining(String id) throws IOException {
    return ask(() -> zooKeeper.checkExists().forPath(path(id) + DRAINING) != null);
  }

  void startDraining(String id) throws IOException {
    ask(() -> zooKeeper.create().orSetData().forPath(path(id) + DRAINING, new byte[0]));
  }

  void stopDraining(String id) throws IOException {
    ask(() -> zooKeeper.delete().quietly().forPath(path(id) + DRAINING));
  }

  private static String path(String id) {
    return ROOT + "/" + id;
  }

  private static <T> T ask(Callable<T> operation) throws UnavailableException {
    try {
      return operation.call();
    } catch (Exception e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new UnavailableException("Cannot reach the catalog in ZooKeeper: " + e, e);
    }
  }
}
