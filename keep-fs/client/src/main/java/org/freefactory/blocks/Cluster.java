package org.freefactory.blocks;

import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.rpc.Backoff;
import org.freefactory.rpc.Connections;
import org.jspecify.annotations.Nullable;

/**
 * One client's view of the block servers: the roster, the connections, and who has let it down.
 *
 * <p>An ageing roster is renewed in the background, so blocks keep moving while no controller
 * answers. Only an operation that has failed on every server waits for a new one.
 */
final class Cluster implements Closeable {
  private static final long ROSTER_LIFE = Duration.ofSeconds(5).toNanos();
  private static final long SUSPICION = Duration.ofSeconds(30).toNanos();

  private record Snapshot(Roster roster, long askedAt) {}

  private final RosterSource source;
  private final Workers workers;
  private final Duration patience;
  private final BlockSettings.Wait wait;
  private final Connections http;
  private final Map<String, Long> silentSince = new ConcurrentHashMap<>();
  private final AtomicBoolean renewing = new AtomicBoolean();
  private volatile @Nullable Snapshot snapshot;
  private volatile boolean closed;
  private final Wallet wallet = new Wallet(() -> roster().pass());

  Cluster(Configuration configuration, RosterSource source, Workers workers) {
    this.source = source;
    this.workers = workers;
    patience = BlockSettings.PATIENCE.from(configuration);
    wait = BlockSettings.WAIT.from(configuration);
    http = new Connections(configuration, BlockSettings.TIMEOUT.from(configuration));
  }

  /** Returns a recent roster. Only the first call waits. */
  Roster roster() throws IOException {
    checkOpen();
    Snapshot known = snapshot;
    // After a long rest the pass is about to expire, and only the controller can help.
    if (known == null
        || System.nanoTime() - known.askedAt() > known.roster().pass().life().toNanos() / 8 * 7) {
      return refresh();
    }
    if (System.nanoTime() - known.askedAt()
        > Math.min(ROSTER_LIFE, known.roster().pass().life().toNanos() / 2)) {
      renewInBackground();
    }
    return known.roster();
  }

  /** Returns the roster as it is now. */
  Roster refresh() throws IOException {
    long now = System.nanoTime();
    Roster roster = source.fetch();
    synchronized (this) {
      Snapshot known = snapshot;
      if (known == null || now - known.askedAt() > 0) {
        snapshot = new Snapshot(roster, now);
      }
    }
    return roster;
  }

  private void renewInBackground() {
    if (renewing.compareAndSet(false, true)) {
      workers.startUnwatched(
          () -> {
            try {
              return refresh();
            } finally {
              renewing.set(false);
            }
          });
    }
  }

  /** Returns what a write makes of the copies that it was asked for. The rest is for upkeep. */
  Storage toMake(Storage asked) {
    return wait == BlockSettings.Wait.ALL ? asked : asked.firstCopyOnly();
  }

  Link link(Roster roster, Server server) {
    return new Link(http, server, roster.clusterId(), roster.pass(), wallet);
  }

  Wallet wallet() {
    return wallet;
  }

  /** Notes a failure, so that a server that hangs costs one time-out and not one for each block. */
  void failed(Server server, IOException failure) {
    if (failure instanceof InterruptedIOException && !Thread.currentThread().isInterrupted()) {
      silentSince.put(server.id(), System.nanoTime());
    }
    if (server.live()
        && (!(failure instanceof Refusal refusal)
            || refusal.status() == BlockProtocol.MISDIRECTED)) {
      renewInBackground();
    }
  }

  /** Whether a server has timed out lately, and should be the last resort. */
  boolean isSuspect(Server server) {
    Long since = silentSince.get(server.id());
    return since != null && System.nanoTime() - since < SUSPICION;
  }

  /** Starts the tries of one operation. */
  Tries tries() throws IOException {
    Snapshot known = snapshot;
    Roster roster = roster();
    // No block may go to a borrowed server that was revoked while this client was idle.
    boolean stale = known != null && System.nanoTime() - known.askedAt() > 2 * ROSTER_LIFE;
    return new Tries(stale ? roster.withoutIsolated() : roster);
  }

  /** Decides whether an operation walks the servers once more, and with which roster. */
  final class Tries {
    private Roster roster;
    private @Nullable Backoff backoff;

    private Tries(Roster roster) {
      this.roster = roster;
    }

    Roster roster() {
      return roster;
    }

    boolean again(Problems problems) throws IOException {
      checkOpen();
      boolean first = backoff == null;
      if (backoff == null) {
        backoff = new Backoff(patience);
      }
      List<String> before = liveAddresses();
      try {
        roster = refresh();
      } catch (IOException e) {
        problems.addController(e);
      }
      boolean changed = !liveAddresses().equals(before);
      return (changed && first) || ((changed || problems.mayPass()) && backoff.pause());
    }

    private List<String> liveAddresses() {
      return roster.live().stream()
          .map(server -> server.id() + " " + server.uri() + " " + server.draining())
          .toList();
    }
  }

  private void checkOpen() throws IOException {
    if (closed) {
      throw new IOException(Workers.CLOSED);
    }
  }

  @Override
  public void close() throws IOException {
    closed = true;
    http.close();
  }
}
