package org.freefactory.journal;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.freefactory.keep.stored.Receipt;
import org.freefactory.keep.stored.Seal;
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
final class Sealer {
  private static final Logger LOG = LoggerFactory.getLogger(Sealer.class);

  private static final int ENTRIES_PER_EDIT = 4;

  /** ZooKeeper holds the journal in memory. */
  private static final long MAX_JOURNAL_BYTES = 64 << 20;

  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final Journal journal;
  private final TreeStore store;
  private final Receipts receipts;
  private final Executor background;
  private final int leastEdits;

  private long edits;
  private long bytes;
  private long lastWritten;
  private long notBefore = System.nanoTime();
  private boolean sealing;

  Sealer(Journal journal, TreeStore store, Receipts receipts, Executor background, int leastEdits) {
    this.journal = journal;
    this.store = store;
    this.receipts = receipts;
    this.background = background;
    this.leastEdits = leastEdits;
  }

  /** Counts an edit that is in the journal. */
  synchronized void count(int size) {
    edits++;
    bytes += size;
  }

  /** Starts a seal if one is due. It must be called between batches, with the state after one. */
  synchronized void consider(long batch, Namespace tree) {
    boolean due =
        edits >= Math.max(leastEdits, lastWritten / ENTRIES_PER_EDIT) || bytes >= MAX_JOURNAL_BYTES;
    if (due && !sealing && System.nanoTime() - notBefore >= 0) {
      sealing = true;
      List<Receipt> results = receipts.forSeal(System.currentTimeMillis());
      long coveredEdits = edits;
      long coveredBytes = bytes;
      background.execute(() -> seal(batch, tree, results, coveredEdits, coveredBytes));
    }
  }

  private void seal(
      long batch, Namespace tree, List<Receipt> results, long coveredEdits, long coveredBytes) {
    try {
      TreeStore.Sealed sealed = store.seal(tree.root());
      journal.seal(batch, new Seal(sealed.root(), tree.nextId(), results));
      LOG.info(
          "Sealed {} edits up to batch {}, writing {} entries",
          coveredEdits,
          batch,
          sealed.written());
      synchronized (this) {
        edits -= coveredEdits;
        bytes -= coveredBytes;
        lastWritten = sealed.written();
      }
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
}
