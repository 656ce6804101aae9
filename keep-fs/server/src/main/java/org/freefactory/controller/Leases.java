package org.freefactory.controller;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.util.Daemon;
import org.freefactory.journal.Ledger;
import org.freefactory.journal.Plan;
import org.freefactory.keep.stored.ExpireLeases;
import org.freefactory.tree.File;
import org.freefactory.tree.Walk;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Closes the files of writers that have fallen silent.
 *
 * <p>Who holds a file is in the tree; when they were last heard is only here. A lease that this
 * controller has not seen before starts afresh, so a restart costs no writer its file.
 */
final class Leases implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Leases.class);

  private final Ledger ledger;
  private final Duration duration;
  private final Map<String, Long> lastHeard = new ConcurrentHashMap<>();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(new Daemon.DaemonFactory());

  @SuppressWarnings("FutureReturnValueIgnored") // sweep() deals with its own failures.
  Leases(Ledger ledger, Duration duration) {
    this.ledger = ledger;
    this.duration = duration;
    long period = Math.max(duration.toMillis() / 8, 1);
    timer.scheduleWithFixedDelay(this::sweep, 0, period, TimeUnit.MILLISECONDS);
  }

  /** Notes that these writers live, and returns how long that counts for. */
  Duration renew(List<String> leases) {
    long now = System.nanoTime();
    leases.forEach(lease -> lastHeard.replace(lease, now));
    return duration;
  }

  private void sweep() {
    try {
      Set<String> held = new HashSet<>();
      for (Walk.Found<File> open : Walk.openFiles(ledger.tree().root())) {
        held.add(open.inode().lease());
      }
      long now = System.nanoTime();
      lastHeard.keySet().retainAll(held);
      List<String> silent =
          held.stream()
              .filter(
                  lease -> now - lastHeard.computeIfAbsent(lease, seen -> now) > duration.toNanos())
              .toList();
      if (!silent.isEmpty()) {
        ledger.commit(null, "", (tree, author) -> Plan.of(new ExpireLeases(silent)));
      }
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      LOG.warn("Cannot look for leases that have run out: {}", e.toString());
    }
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
