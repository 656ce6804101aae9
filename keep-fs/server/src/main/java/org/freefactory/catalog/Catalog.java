package org.freefactory.catalog;

import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.curator.framework.CuratorFramework;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.BlockCalls;
import org.freefactory.blocks.Placement;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.wire.Announcement;
import org.freefactory.blocks.wire.CatalogEntry;
import org.freefactory.blocks.wire.Welcome;
import org.freefactory.rpc.Dispatcher;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Every block server that has ever joined the cluster, and whether it is live. Safe for use by many
 * threads.
 *
 * <p>A start or a stop is written to ZooKeeper; a heartbeat only to memory. So a controller that
 * takes over knows the servers at once, and gives each the usual time to be heard from.
 */
public final class Catalog {
  private static final Logger LOG = LoggerFactory.getLogger(Catalog.class);

  private record Entry(Server server, long started, long heardAt) {}

  private final ServerNodes nodes;
  private final String clusterId;
  private final Placement placement;
  private final int copies;
  private final Duration silence;
  private final Map<String, Entry> entries = new ConcurrentHashMap<>();

  public Catalog(CuratorFramework zooKeeper, String clusterId, Configuration configuration) {
    nodes = new ServerNodes(zooKeeper);
    this.clusterId = clusterId;
    placement = CatalogSettings.PLACEMENT.from(configuration);
    copies = CatalogSettings.COPIES.from(configuration);
    silence = CatalogSettings.SILENCE.from(configuration);
  }

  /** Reads what ZooKeeper has, when the controller becomes the active one. */
  public synchronized void load() throws IOException {
    for (CatalogEntry stored : nodes.readAll()) {
      Server server = Server.from(stored.getServer());
      entries.put(server.id(), new Entry(server, stored.getStarted(), System.nanoTime()));
    }
  }

  /** Adds the calls of {@link BlockCalls}. */
  public void serve(Dispatcher dispatcher) {
    dispatcher.on(BlockCalls.SERVERS, (user, request) -> roster().toWire());
    dispatcher.on(BlockCalls.ANNOUNCE, (user, announcement) -> hear(announcement));
  }

  public Roster roster() {
    return new Roster(
        clusterId, placement, copies, entries.values().stream().map(this::asOfNow).toList());
  }

  private Server asOfNow(Entry entry) {
    Duration unheard = Duration.ofNanos(System.nanoTime() - entry.heardAt());
    return entry.server().live() && unheard.compareTo(silence) > 0
        ? entry.server().absent("not heard from for " + unheard.toSeconds() + " s")
        : entry.server();
  }

  private synchronized Welcome hear(Announcement announcement) throws IOException {
    Server server = Server.from(announcement.getServer());
    long started = announcement.getStarted();
    if (!announcement.getClusterId().isEmpty() && !announcement.getClusterId().equals(clusterId)) {
      throw new IOException(
          "The volumes of %s belong to the cluster %s, and this controller's cluster is %s"
              .formatted(server.id(), announcement.getClusterId(), clusterId));
    }
    Entry known = entries.get(server.id());
    if (known != null && started < known.started() && asOfNow(known).live()) {
      throw new IOException(
          "A block server that started later, at %s, also has the id %s"
              .formatted(known.server().uri(), server.id()));
    }
    if (known == null || known.started() != started || known.server().live() != server.live()) {
      nodes.write(server, started);
      LOG.info("{} at {}: {}", server.id(), server.uri(), server.live() ? "live" : "stopped");
    }
    entries.put(server.id(), new Entry(server, started, System.nanoTime()));
    return new Welcome(clusterId, Math.max(silence.toMillis() / 5, 10));
  }
}
