package org.freefactory.blockserver;

import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.BlockSettings;
import org.freefactory.blocks.Report;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.wire.Announcement;
import org.freefactory.blocks.wire.ServerDetail;
import org.freefactory.blocks.wire.Welcome;
import org.freefactory.rpc.Pulse;
import org.freefactory.volumes.BlockStore;
import org.freefactory.volumes.Volumes;

/** What a server says of itself. Only its announcer calls this. */
final class Vitals {
  private final Volumes volumes;
  private final BlockStore store;
  private final Writes writes;
  private final Load load;
  private final Door door;
  private final URI uri;
  private final String host;
  private final String rack;
  private final String owner;
  private final boolean borrowed;
  private final long reserve;
  private final long started = System.currentTimeMillis();
  private boolean yielding;
  private long lastNanos = System.nanoTime();
  private long lastRead;
  private long lastWritten;

  Vitals(
      Configuration configuration,
      Volumes volumes,
      BlockStore store,
      Writes writes,
      Load load,
      Door door,
      URI uri) {
    this.door = door;
    this.volumes = volumes;
    this.store = store;
    this.writes = writes;
    this.load = load;
    this.uri = uri;
    host = orElse(BlockSettings.HOST.from(configuration), uri.getHost());
    rack = BlockSettings.RACK.from(configuration);
    owner = orElse(ServerSettings.OWNER.from(configuration), System.getProperty("user.name"));
    borrowed = ServerSettings.BORROWED.from(configuration);
    reserve = ServerSettings.VOLUME_RESERVE.from(configuration);
  }

  private static String orElse(String value, String fallback) {
    return value.isEmpty() ? fallback : value;
  }

  Announcement announcement() throws IOException {
    return announcement(
        volumes.anyWorks() ? "" : Volumes.NONE_WORKS,
        writes.haveCeased() && !store.hasDurableCopy());
  }

  Announcement farewell() {
    return announcement("stopped", false);
  }

  private Announcement announcement(String absence, boolean drained) {
    // An owner who has eaten half of the reserve gets space back, until it is whole again. So does
    // one who has lowered the limit.
    boolean crowded = volumes.leastFreeOnDisk() < (yielding ? reserve : reserve / 2);
    yielding = borrowed && (crowded || volumes.used() > volumes.capacity());
    Report report =
        new Report(
            owner, volumes.free(), load.take(), Duration.ZERO, store.damaged(), volumes.problems());
    Server self =
        new Server(
            volumes.serverId(),
            uri,
            host,
            rack,
            volumes.capacity(),
            volumes.used(),
            absence,
            borrowed,
            yielding,
            report);
    return new Announcement(volumes.clusterId(), started, self.toWire(), drained, detail());
  }

  private ServerDetail detail() {
    long now = System.nanoTime();
    long read = load.bytesRead.sum();
    long written = load.bytesWritten.sum();
    double seconds = Math.max(now - lastNanos, 1) / 1e9;
    ServerDetail detail =
        new ServerDetail(
            Math.round((read - lastRead) / seconds),
            Math.round((written - lastWritten) / seconds),
            volumes.describe());
    lastNanos = now;
    lastRead = read;
    lastWritten = written;
    return detail;
  }

  /** Returns what monitors are told, for which no announcer is needed. */
  static Pulse pulse(Volumes volumes, BlockStore store, Load load, Door door) {
    return new Pulse(
        "BlockServer",
        () -> {
          door.signer();
          if (!volumes.anyWorks()) {
            throw new IOException(Volumes.NONE_WORKS);
          }
          return "serving";
        },
        () ->
            Map.of(
                "CapacityBytes", volumes.capacity(),
                "UsedBytes", volumes.used(),
                "FreeBytes", volumes.free(),
                "ReadBytes", load.bytesRead.sum(),
                "WrittenBytes", load.bytesWritten.sum(),
                "BadCopies", store.damaged(),
                "FailedVolumes", (long) volumes.problems().size()));
  }

  void heed(Welcome welcome) throws IOException {
    door.heed(welcome.getRing(), welcome.getIsolated());
    volumes.join(welcome.getClusterId());
    writes.setDraining(welcome.getDrain());
  }
}
