package org.freefactory.blockserver;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.IOUtils;
import org.apache.hadoop.net.NetUtils;
import org.freefactory.accounts.ServerStart;
import org.freefactory.blocks.Server;
import org.freefactory.rpc.Turnstile;
import org.freefactory.rpc.WebServer;
import org.freefactory.volumes.BlockStore;
import org.freefactory.volumes.Care;
import org.freefactory.volumes.Caretakers;
import org.freefactory.volumes.Disposal;
import org.freefactory.volumes.Quota;
import org.freefactory.volumes.Volumes;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running block server. Its threads are daemons. */
public final class BlockServer implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(BlockServer.class);

  private final Deque<Closeable> parts;
  private final String id;
  private final URI uri;

  private BlockServer(Deque<Closeable> parts, String id, URI uri) {
    this.parts = parts;
    this.id = id;
    this.uri = uri;
  }

  /**
   * Opens the volumes, listens, and announces itself. If no controller answers, it starts all the
   * same, and keeps trying.
   *
   * @throws IOException if a volume or the address cannot be used, or the controller refuses it
   */
  public static BlockServer start(Configuration configuration) throws IOException {
    InetSocketAddress address =
        NetUtils.createSocketAddr(
            ServerSettings.ADDRESS.from(configuration), -1, ServerSettings.ADDRESS.name());
    ServerStart.prepare(address, configuration);
    Care care =
        new Care(
            ServerSettings.PROBE_INTERVAL.from(configuration),
            ServerSettings.SCRUB_INTERVAL.from(configuration),
            ServerSettings.SCRUB_RATE.from(configuration),
            ServerSettings.SCRATCH_LIFE.from(configuration));
    Deque<Closeable> parts = new ArrayDeque<>();
    try {
      Volumes volumes = openVolumes(configuration);
      parts.push(volumes);
      BlockStore store = new BlockStore(volumes);
      PermitVerifier verifier = new PermitVerifier(configuration, volumes.serverId());
      parts.push(verifier);
      Door door = new Door(configuration, address, verifier);
      Fetcher fetcher = new Fetcher(configuration, store, door);
      parts.push(fetcher);
      Writes writes =
          new Writes(volumes.serverId(), store, fetcher, ServerSettings.WRITES.from(configuration));
      Load load = new Load();
      Chores chores = new Chores(store, new Disposal(volumes, store));
      Routes routes =
          new Routes(
              volumes, door, new Turnstile(configuration), new Reads(store), writes, chores, load);
      WebServer web =
          WebServer.start(
              address,
              configuration,
              Map.of("/*", routes),
              Vitals.pulse(volumes, store, load, door),
              WebServer.Callers.PROGRAMS);
      parts.push(web);
      Vitals vitals = new Vitals(configuration, volumes, store, writes, load, door, web.uri());
      Announcer announcer = new Announcer(configuration, volumes.serverId(), vitals);
      parts.push(announcer);
      announcer.start();
      parts.push(new Caretakers(volumes, store, care, announcer::isInTouch));
      LOG.info("The block server {} is at {}", volumes.serverId(), web.uri());
      return new BlockServer(parts, volumes.serverId(), web.uri());
    } catch (IOException | RuntimeException e) {
      closeAll(parts);
      throw e;
    }
  }

  private static Volumes openVolumes(Configuration configuration) throws IOException {
    List<Path> directories =
        ServerSettings.VOLUMES.from(configuration).stream()
            .filter(directory -> !directory.isEmpty())
            .map(Path::of)
            .toList();
    if (directories.isEmpty()) {
      throw new IOException("A block server needs a directory: set " + ServerSettings.VOLUMES);
    }
    String id = ServerSettings.ID.from(configuration);
    if (!id.isEmpty() && !Server.isValidId(id)) {
      throw new IOException(
          "The setting %s must be %s, not '%s'".formatted(ServerSettings.ID, Server.ID_RULE, id));
    }
    Quota quota =
        new Quota(
            ServerSettings.VOLUME_LIMIT.from(configuration),
            ServerSettings.VOLUME_RESERVE.from(configuration));
    return Volumes.open(directories, quota, id);
  }

  public String id() {
    return id;
  }

  public URI uri() {
    return uri;
  }

  /** Tells the controller, stops listening, and lets go of the volumes. */
  @Override
  public synchronized void close() {
    closeAll(parts);
  }

  private static void closeAll(Deque<Closeable> parts) {
    while (!parts.isEmpty()) {
      IOUtils.cleanupWithLogger(LOG, parts.pop());
    }
  }
}
