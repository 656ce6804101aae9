package org.freefactory.journal;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.hadoop.util.Daemon;
import org.freefactory.keep.stored.Edit;
import org.freefactory.rpc.UnavailableException;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.Outcome;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Group commit: all the edits that came while one batch was written are the next. An edit that
 * finds nothing being written is written by its own thread, and a backlog by a thread of the
 * committer's.
 *
 * <p>Once a write fails, nobody knows whether it landed, and later edits were built on it. So the
 * committer stops for good and fails them all; the controller then reads ZooKeeper afresh.
 */
final class Committer implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Committer.class);

  /** An edit that has been applied in memory, and waits to be durable. */
  record Pending(
      Edit edit,
      Journal.Item item,
      Outcome outcome,
      Optional<NameHeads.Move> move,
      boolean raises,
      CompletableFuture<Void> durable) {}

  private final Journal journal;
  private final NameHeads names;
  private final Receipts receipts;
  private final Sealer sealer;
  private final Past past;
  private final Executor background;
  private final Queue<Pending> queue = new ArrayDeque<>();
  private volatile Namespace committed;
  private volatile boolean stopped;
  private boolean writing;
  private final AtomicLong raises = new AtomicLong();

  Committer(
      Journal journal,
      NameHeads names,
      Receipts receipts,
      Sealer sealer,
      Past past,
      Executor background,
      Namespace committed) {
    this.journal = journal;
    this.names = names;
    this.receipts = receipts;
    this.sealer = sealer;
    this.past = past;
    this.background = background;
    this.committed = committed;
  }

  void start() {
    Thread thread = new Daemon(this::run);
    thread.setName("keep-committer");
    thread.start();
  }

  /** The tree with every edit that is durable, and no other. */
  Namespace committed() {
    return committed;
  }

  long raises() {
    return raises.get();
  }

  boolean isStopped() {
    return stopped;
  }

  /** Gives an edit its place in the order. The caller must then {@link #push}. */
  synchronized void add(Pending pending) throws UnavailableException {
    if (stopped) {
      throw unavailable();
    }
    queue.add(pending);
  }

  /** Writes a batch of what is waiting, unless another thread is writing and will see to it. */
  void push() {
    List<Pending> batch = take();
    if (batch.isEmpty()) {
      return;
    }
    boolean written = false;
    try {
      commit(batch);
      written = true;
    } catch (IOException | RuntimeException e) {
      if (!stopped) {
        LOG.warn("Cannot write to the journal: {}", e.toString());
      }
    } finally {
      if (!written) {
        close();
        batch.forEach(pending -> pending.durable().completeExceptionally(unavailable()));
      }
      endTurn();
    }
  }

  private void run() {
    try {
      while (awaitBacklog()) {
        push();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      close();
    }
  }

  private synchronized boolean awaitBacklog() throws InterruptedException {
    while ((writing || queue.isEmpty()) && !stopped) {
      wait();
    }
    return !stopped;
  }

  private synchronized void endTurn() {
    writing = false;
    if (!queue.isEmpty()) {
      notifyAll();
    }
  }

  private synchronized List<Pending> take() {
    if (writing || queue.isEmpty()) {
      return List.of();
    }
    writing = true;
    List<Pending> batch = new ArrayList<>();
    for (int bytes = 0; !queue.isEmpty() && bytes < Journal.MAX_BATCH_BYTES; ) {
      Pending next = queue.remove();
      batch.add(next);
      bytes += next.item().sizeInBatch();
    }
    return batch;
  }

  private void commit(List<Pending> batch) throws IOException {
    long number =
        journal.append(
            batch.stream().map(Pending::item).toList(),
            names.compareAndSet(
                batch.stream().flatMap(pending -> pending.move().stream()).toList()));
    committed = batch.get(batch.size() - 1).outcome().next();
    long bytes = 0;
    for (Pending pending : batch) {
      receipts.add(pending.edit(), pending.outcome().result());
      journal.footing().add(number, pending.edit(), pending.item());
      bytes += pending.item().size();
    }
    long now = System.currentTimeMillis();

    past.advance(committed, now);
    sealer.count(batch.size(), bytes, new Sealer.State(number, committed, now));
    if (batch.stream().anyMatch(Pending::raises)) {
      raises.incrementAndGet();
    }
    for (Pending pending : batch) {
      pending.durable().complete(null);
      Directory removed = pending.outcome().removed();
      if (removed != null && removed.totals().names() > 0) {
        background.execute(() -> forget(removed));
      }
    }
    sealer.consider();
  }

  private void forget(Directory removed) {
    try {
      names.forget(removed);
    } catch (IOException e) {
      LOG.warn("Cannot remove the znodes of deleted names: {}", e.toString());
    }
  }

  private static UnavailableException unavailable() {
    return new UnavailableException("This controller has lost its hold on the journal");
  }

  @Override
  public synchronized void close() {
    stopped = true;
    queue.forEach(pending -> pending.durable().completeExceptionally(unavailable()));
    queue.clear();
    notifyAll();
  }
}
