package org.freefactory.master;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.apache.hadoop.util.Daemon;
import org.freefactory.buckets.Pieces;
import org.freefactory.job.Blocks;
import org.freefactory.job.Holder;
import org.freefactory.job.JobRecord;
import org.freefactory.job.RecordPermits;
import org.freefactory.job.Unfinished;
import org.freefactory.job.wire.Entry;
import org.freefactory.manifest.Locator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a running job from the collector: it puts the blocks of finished steps in the record, and
 * puts off the record's expiry. It has a thread of its own, so a slow server holds up no step.
 */
final class Keeper implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Keeper.class);

  /** A job may die, and stay dead, at any time; so little is left unheld however long the grace. */
  private static final Duration LONGEST_INTERVAL = Duration.ofSeconds(30);

  private final JobRecord job;
  private final Spool spool;
  private final RecordPermits permits;
  private final Holder files;
  private final Holder buckets;
  private final Queue<Long> newResults = new ConcurrentLinkedQueue<>();
  private final Queue<Locator> newScratch = new ConcurrentLinkedQueue<>();
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(new Daemon.DaemonFactory());
  private boolean closed;

  Keeper(JobRecord job, Unfinished unfinished, Spool spool, RecordPermits permits) {
    this.permits = permits;
    this.job = job;
    this.spool = spool;
    files = unfinished.fileHolder();
    buckets = unfinished.bucketHolder();
  }

  /** A block waits for two rounds of its worker at most, and then for one of the master's. */
  static Duration interval(Duration grace) {
    return Duration.ofMillis(Math.max(grace.toMillis() / 8, 50));
  }

  /** Starts the rounds. */
  @SuppressWarnings("FutureReturnValueIgnored") // The tasks deal with their own failures.
  void start(Duration interval, Duration recordLife) {
    renew(recordLife);
    long millis = Math.min(interval.toMillis(), LONGEST_INTERVAL.toMillis());
    thread.scheduleWithFixedDelay(this::hold, millis, millis, MILLISECONDS);
    long renewal = JobRecord.LEASE.toMillis() / 6;
    thread.scheduleWithFixedDelay(() -> renew(recordLife), renewal, renewal, MILLISECONDS);
  }

  /** Notes a result that has output in blocks, by its place in the spool. */
  void add(long position) {
    newResults.add(position);
  }

  void add(Pieces pieces) {
    permits.absorb(pieces.content()).segments().forEach(range -> newScratch.add(range.block()));
  }

  /** Holds all that has been added. What cannot be held now waits for the next time. */
  synchronized void hold() {
    if (closed) {
      return;
    }
    Set<Locator> blocks = new HashSet<>();
    try {
      for (Long position = newResults.peek(); position != null; position = newResults.peek()) {
        blocks.addAll(
            Blocks.of(
                permits.parse(
                    spool.read(Entry.class, position).getOutcome().getResult().getFragment())));
        newResults.remove();
      }
    } catch (IOException e) {
      LOG.warn("Cannot read a step's result", e);
    }
    files.hold(blocks);
    List<Locator> scratch = new ArrayList<>();
    for (Locator block = newScratch.poll(); block != null; block = newScratch.poll()) {
      scratch.add(block);
    }
    buckets.hold(scratch);
  }

  private synchronized void renew(Duration recordLife) {
    try {
      if (!closed) {
        job.expireAfter(recordLife.plus(JobRecord.LEASE));
      }
    } catch (IOException e) {
      LOG.warn("Cannot put off the record's expiry: {}", e.getMessage());
    }
  }

  /** Waits for a round that is under way, and makes no more. */
  @Override
  public synchronized void close() {
    closed = true;
    thread.shutdown();
  }
}
