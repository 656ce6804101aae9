package org.freefactory.journal;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.keep.stored.Receipt;
import org.freefactory.keep.stored.Seal;
import org.freefactory.keep.stored.TreeCopy;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.TreeStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the journal short, by sealing the tree in the background while edits go on.
 *
 * <p>A seal that had much to write puts the next one off in proportion. So an edit's share of the
 * sealing is bounded, however large the tree and however the edits are scattered over it.
 */
public final class Sealer {
  private static final Logger LOG = LoggerFactory.getLogger(Sealer.class);

  private static final int ENTRIES_PER_EDIT = 4;

  /** ZooKeeper holds the journal in memory. */
  private static final long MAX_JOURNAL_BYTES = 64 << 20;

  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(10);

  /** The tree after a batch, and when it came to be so. */
  record State(long batch, Namespace tree, long changed) {}

  private final Journal journal;
  private final TreeStore store;
  private final Receipts receipts;
  private final ClusterIdentity cluster;
  private final Executor background;
  private final int leastEdits;

  /** Held throughout a seal, and taken before this object's own lock. */
  private final Semaphore oneAtATime = new Semaphore(1, true);

  private State latest;
  private long edits;
  private long bytes;
  private long lastWritten;
  private long notBefore = System.nanoTime();
  private boolean sealing;

  Sealer(
      Journal journal,
      TreeStore store,
      Receipts receipts,
      ClusterIdentity cluster,
      Executor background,
      int leastEdits,
      State start) {
    this.journal = journal;
    this.store = store;
    this.receipts = receipts;
    this.cluster = cluster;
    this.background = background;
    this.leastEdits = leastEdits;
    latest = start;
  }

  /** Notes edits that are in the journal and have their receipts, and the state after them. */
  synchronized void count(int addedEdits, long addedBytes, State after) {
    edits += addedEdits;
    bytes += addedBytes;
    latest = after;
  }

  /** Starts a seal if one is due. */
  synchronized void consider() {
    boolean due =
        edits >= Math.max(leastEdits, lastWritten / ENTRIES_PER_EDIT) || bytes >= MAX_JOURNAL_BYTES;
    if (due && !sealing && System.nanoTime() - notBefore >= 0) {
      sealing = true;
      background.execute(this::sealInBackground);
    }
  }

  /** Whether the latest seal has every edit. */
  public synchronized boolean isSealed() {
    return edits == 0;
  }

  /** How many entries the latest seal had to write. */
  public synchronized long lastWritten() {
    return lastWritten;
  }

  /**
   * Waits for the seal that is under way. Any other is of a state no older than the present one.
   */
  void awaitSeal() {
    oneAtATime.acquireUninterruptibly();
    oneAtATime.release();
  }

  private void sealInBackground() {
    try {
      seal();
    } catch (IOException | RuntimeException e) {
      LOG.warn("Cannot seal the tree; the journal keeps growing until the next try", e);
      synchronized (this) {
        notBefore = System.nanoTime() + RETRY_NANOS;
      }
    } finally {
      synchronized (this) {
        sealing = false;
      }
    }
  }

  /**
   * Seals the latest state. Receipts of later edits may go with it; those edits are durable too.
   */
  public TreeCopy seal() throws IOException {
    oneAtATime.acquireUninterruptibly();
    try {
      State state;
      long coveredEdits;
      long coveredBytes;
      synchronized (this) {
        state = latest;
        coveredEdits = edits;
        coveredBytes = bytes;
      }
      List<Receipt> results = receipts.forSeal(System.currentTimeMillis());
      TreeStore.Sealed sealed = store.seal(state.tree().root());
      Roster roster = store.roster();
      List<String> servers = roster.servers().stream().map(Server::id).toList();
      Seal seal =
          new Seal(
              sealed.root(),
              state.tree().nextId(),
              results,
              state.changed(),
              servers,
              roster.copies());
      TreeCopy copy = journal.seal(state.batch(), seal, cluster);
      LOG.info(
          "Sealed {} edits up to batch {}, writing {} entries",
          coveredEdits,
          state.batch(),
          sealed.written());
      synchronized (this) {
        edits -= coveredEdits;
        bytes -= coveredBytes;
        lastWritten = sealed.written();
      }
      return copy;
    } finally {
      oneAtATime.release();
    }
  }
}
