package org.freefactory.catalog;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.apache.curator.framework.CuratorFramework;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.net.NetworkTopology;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.Audit;
import org.freefactory.access.Identity;
import org.freefactory.accounts.TokenStore;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.BlockCalls;
import org.freefactory.blocks.Pass;
import org.freefactory.blocks.Placement;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.wire.Announcement;
import org.freefactory.blocks.wire.CatalogEntry;
import org.freefactory.blocks.wire.ServerDetail;
import org.freefactory.blocks.wire.Welcome;
import org.freefactory.journal.Znodes;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.rpc.wire.Empty;
import org.freefactory.signing.Rotation;
import org.freefactory.signing.Signer;
import org.freefactory.text.Printable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Every block server that has joined the cluster and is not forgotten, and whether it is live. Safe
 * for use by many threads.
 *
 * <p>A start, a stop or a long silence is written to ZooKeeper; a heartbeat only to memory. So a
 * controller that takes over knows the servers at once, and gives each the usual time to be heard
 * from.
 */
public final class Catalog {
  private static final Logger LOG = LoggerFactory.getLogger(Catalog.class);

  /** A silence is written down once it is this many times too long. */
  private static final int LASTING = 6;

  /** Is told the cluster that a foreign server's volumes belong to. What it throws, that gets. */
  @FunctionalInterface
  public interface Stranger {
    void heard(String clusterId) throws IOException;
  }

  private volatile Stranger stranger = foreign -> {};
  private final ServerNodes nodes;
  private final Racks racks;
  private final Rotation keys;
  private final TokenStore tokens;
  private final BorrowedServers borrowed;
  private final boolean tls;
  private final String clusterId;
  private final Placement placement;
  private final int copies;
  private final Duration silence;
  private final Map<String, Sighting> entries = new ConcurrentHashMap<>();
  private final Map<String, ServerDetail> details = new ConcurrentHashMap<>();
  private final Set<String> draining = ConcurrentHashMap.newKeySet();

  /** For each server that was forgotten while it ran, when that run began. */
  private final Map<String, Long> forgotten = new HashMap<>();

  public Catalog(CuratorFramework zooKeeper, String clusterId, Configuration configuration)
      throws IOException {
    keys = new Rotation(new Znodes(zooKeeper), configuration);
    tokens = new TokenStore(new Znodes(zooKeeper));
    borrowed = new BorrowedServers(keys, tokens);
    tls = AccessSettings.TLS.from(configuration);
    nodes = new ServerNodes(zooKeeper);
    racks = new Racks(configuration);
    this.clusterId = clusterId;
    placement = CatalogSettings.PLACEMENT.from(configuration);
    copies = CatalogSettings.COPIES.from(configuration);
    silence = CatalogSettings.SILENCE.from(configuration);
  }

  /** Reads what ZooKeeper has, when the controller becomes the active one. */
  public synchronized void load() throws IOException {
    for (CatalogEntry stored : nodes.readAll()) {
      String id = stored.getServer().getId();
      if (stored.getForgotten()) {
        forgotten.put(id, stored.getStarted());
        continue;
      }
      entries.put(id, Sighting.from(stored));
      if (nodes.isDraining(id)) {
        draining.add(id);
      }
    }
  }

  /** The valid tokens, on which a borrowed server's place in the roster depends. */
  public TokenStore tokens() {
    return tokens;
  }

  /** Has a say before a foreign server is refused by a catalog that knows no server at all. */
  public void onFirstStranger(Stranger listener) {
    stranger = listener;
  }

  /** Adds the calls of {@link BlockCalls}. */
  public void serve(Dispatcher dispatcher) {
    dispatcher.on(
        BlockCalls.SERVERS,
        (caller, request) -> roster(borrowed.passFor(caller, entries.values())).toWire());
    dispatcher.on(BlockCalls.ANNOUNCE, (caller, announcement) -> hear(caller, announcement));
    dispatcher.on(BlockCalls.CHECK_PERMITS, (caller, query) -> borrowed.check(query));
    dispatcher.on(
        BlockCalls.VOID_KEYS,
        (caller, request) -> {
          keys.voidAll();
          Audit.allowed(caller, "void-keys");
          return new Empty();
        });
  }

  /** Returns the roster with the cluster's own pass. */
  public Roster roster() {
    return roster(borrowed.clusterPass(entries.values()));
  }

  private Roster roster(Pass pass) {
    return new Roster(
        clusterId, placement, copies, entries.values().stream().map(this::asOfNow).toList(), pass);
  }

  /** Returns what each live server said last of its volumes and its traffic. */
  public Map<String, ServerDetail> details() {
    Map<String, ServerDetail> live = new HashMap<>(details);
    live.keySet().retainAll(roster().live().stream().map(Server::id).collect(Collectors.toSet()));
    return live;
  }

  /** Signs with the keys that the servers are given. */
  public Signer signer() {
    return keys.signer();
  }

  /** Returns a new client for the cluster's own chores. */
  public BlockAdmin admin(Configuration configuration) {
    return new BlockAdmin(
        configuration, clusterId, () -> borrowed.clusterPass(entries.values()), this::roster);
  }

  private Server asOfNow(Sighting entry) {
    Server server = entry.asOfNow(silence);
    if (borrowed.isRevoked(entry)) {
      server = server.absent("its token has expired or was revoked");
    }
    return draining.contains(server.id()) ? server.asDraining() : server;
  }

  /**
   * Stops writes to a server, for good or until {@link #undrain}. It goes on serving reads.
   *
   * @throws IOException if it is unknown, or too few servers would be left for a write
   */
  public synchronized void drain(String id) throws IOException {
    boolean takesWrites = asOfNow(known(id)).live() && !draining.contains(id);
    long left =
        roster().live().stream()
            .filter(other -> !other.id().equals(id) && !other.draining())
            .count();
    if (takesWrites && left < copies) {
      throw new IOException(
          "Cannot drain %s: a block needs %s servers (the setting %s), and that would leave %s"
              .formatted(id, copies, CatalogSettings.COPIES, left));
    }
    nodes.startDraining(id);
    draining.add(id);
  }

  public synchronized void undrain(String id) throws IOException {
    Sighting entry = known(id);
    nodes.stopDraining(id);
    draining.remove(id);
    entries.put(id, entry.undrained());
  }

  /** Whether a server has said that it refuses writes, and has no durable copy left. */
  public boolean isDrained(String id) {
    Sighting entry = entries.get(id);
    return entry != null && entry.drained();
  }

  /**
   * Takes a server that is absent or drained off the roster. An absent one joins anew if it is ever
   * heard from; a drained one only when it has been restarted.
   */
  public synchronized void forget(String id) throws IOException {
    Sighting entry = known(id);
    if (entry.drained()
        && asOfNow(entry).live()
        && !entry.server().report().failedVolumes().isEmpty()) {
      throw new IOException(
          "Cannot forget %s: a volume of it has failed, and may hold blocks. Run 'ff drain %s', and then stop it."
              .formatted(id, id));
    }
    if (entry.drained()) {
      nodes.write(CatalogEntry.newBuilder(entry.toStored()).setForgotten(true).build());
      forgotten.put(id, entry.started());
    } else if (asOfNow(entry).live()) {
      throw new IOException("Cannot forget " + id + ": it is running, and has not been drained");
    } else {
      nodes.delete(id);
    }
    entries.remove(id);
    details.remove(id);
    draining.remove(id);
    LOG.info("{} is forgotten", id);
  }

  private Sighting known(String id) throws IOException {
    Sighting entry = entries.get(id);
    if (entry == null) {
      throw new FileNotFoundException(
          "No block server has the id '" + Printable.of(id) + "'; 'ff status' lists them");
    }
    return entry;
  }

  private Welcome hear(Identity caller, Announcement announcement) throws IOException {
    Server server = Server.from(announcement.getServer());
    if (tls && !"https".equals(server.uri().getScheme())) {
      throw new IOException(
          "This cluster uses TLS, and "
              + server.id()
              + " does not. Set "
              + AccessSettings.TLS
              + " for it.");
    }
    if (!announcement.getClusterId().isEmpty() && !announcement.getClusterId().equals(clusterId)) {
      if (entries.isEmpty()) {
        stranger.heard(announcement.getClusterId());
      }
      throw new IOException(
          "The volumes of %s belong to the cluster %s, and this controller's cluster is %s"
              .formatted(server.id(), announcement.getClusterId(), clusterId));
    }
    server = placed(server);
    boolean drain;
    synchronized (this) {
      server = borrowed.vet(caller, server, entries);
      drain = admit(server, caller.token(), announcement.getStarted(), announcement.getDrained());
    }
    if (announcement.getDetail() != null) {
      details.put(server.id(), announcement.getDetail());
    }
    return new Welcome(
        clusterId,
        Math.max(silence.toMillis() / 5, 10),
        drain,
        borrowed.ringFor(server, caller),
        borrowed.isolates(server));
  }

  /** While the mapping fails, a server stays in its rack, or else blocks would move. */
  private Server placed(Server server) {
    if (!server.rack().isEmpty()) {
      return server;
    }
    Sighting known = entries.get(server.id());
    return server.inRack(
        racks
            .of(server.host())
            .orElse(known == null ? NetworkTopology.DEFAULT_RACK : known.server().rack()));
  }

  /** Returns whether the server is to refuse writes. */
  private synchronized boolean admit(Server server, String token, long started, boolean drained)
      throws IOException {
    String id = server.id();
    if (Long.valueOf(started).equals(forgotten.get(id))) {
      return true;
    }
    Sighting known = entries.get(id);
    if (known != null && started < known.started() && asOfNow(known).live()) {
      throw new IOException(
          "A block server that started later, at %s, also has the id %s"
              .formatted(known.server().uri(), id));
    }
    Sighting entry =
        new Sighting(server, started, System.nanoTime(), drained && draining.contains(id), token);
    if (known == null) {
      // A forgotten namesake may have left its order to drain.
      nodes.stopDraining(id);
    }
    if (known == null || known.isOutdatedBy(entry)) {
      nodes.write(entry.toStored());
      LOG.info(
          "{} at {}: {}",
          id,
          server.uri(),
          server.live() ? "live" : Printable.of(server.absence()));
    }
    entries.put(id, entry);
    forgotten.remove(id);
    recordSilences();
    return draining.contains(id);
  }

  /** Keeps the next controller from taking a server that is long dead for a live one. */
  private void recordSilences() throws IOException {
    for (Sighting entry : List.copyOf(entries.values())) {
      if (entry.isSilentFor(silence.multipliedBy(LASTING))) {
        nodes.write(entry.silent().toStored());
        entries.put(entry.server().id(), entry.silent());
      }
    }
  }
}
