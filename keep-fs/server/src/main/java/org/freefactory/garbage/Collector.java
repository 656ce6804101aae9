package org.freefactory.garbage;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.Roster;
import org.freefactory.errands.Errands;
import org.freefactory.journal.ClusterIdentity;
import org.freefactory.journal.Ledger;
import org.freefactory.journal.ManifestIndex;
import org.freefactory.keep.GarbageSettings;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.garbage.Chore;
import org.freefactory.keep.garbage.GraceReply;
import org.freefactory.keep.garbage.SweepReply;
import org.freefactory.keep.garbage.SweepReport;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.signing.SigningSettings;
import org.freefactory.tree.TreeStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Collects garbage on a schedule and on request, one chore at a time. */
public final class Collector implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Collector.class);

  private final Ledger ledger;
  private final TreeStore store;
  private final ManifestIndex index;
  private final BlockAdmin admin;
  private final Supplier<Servers> servers;
  private final Duration grace;
  private final Duration trashLife;
  private final Instant safeUntil;
  private final Errands errands = new Errands();
  private volatile Map<String, Long> figures =
      Map.of("LastCollectionTime", 0L, "TrashBytes", 0L, "FreedBytes", 0L);

  /**
   * Starts the schedule.
   *
   * @param active whether this controller is sure that it is the active one
   */
  public Collector(
      Configuration configuration,
      ClusterIdentity cluster,
      Ledger ledger,
      TreeStore store,
      ManifestIndex index,
      BlockAdmin admin,
      Supplier<Roster> roster,
      BooleanSupplier active) {
    this.ledger = ledger;
    this.store = store;
    this.index = index;
    this.admin = admin;
    servers = () -> new Servers(roster.get(), active);
    grace = GarbageSettings.GRACE.from(configuration);
    trashLife = GarbageSettings.TRASH.from(configuration);
    safeUntil = safeUntil(cluster, configuration);
    errands.repeat(
        GarbageSettings.INTERVAL.from(configuration), "collect garbage", () -> run(Chore.COLLECT));
  }

  /**
   * Returns how long a reference stays a root after an edit has dropped it: while it can be read.
   */
  public static Duration droppedReferenceLife(Configuration configuration) {
    Duration grace = GarbageSettings.GRACE.from(configuration);
    Duration signed = SigningSettings.LIFE.from(configuration);
    return grace.compareTo(signed) < 0 ? grace : signed;
  }

  /** A recovered tree lacks what was newer than its copy, so all blocks get a new grace period. */
  public static Instant safeUntil(ClusterIdentity cluster, Configuration configuration) {
    return cluster.recovered() == 0
        ? Instant.EPOCH
        : Instant.ofEpochMilli(cluster.recovered()).plus(GarbageSettings.GRACE.from(configuration));
  }

  public void serve(Dispatcher routes) {
    routes.on(KeepCalls.GRACE, (caller, request) -> new GraceReply(grace.toMillis()));
    routes.on(
        KeepCalls.SWEEP,
        (caller, request) ->
            new SweepReply(
                errands.poll(request.getId(), SweepReport.class, () -> run(request.getChore()))));
  }

  private SweepReport run(Chore chore) throws IOException {
    Tally tally = new Tally();
    Servers reached = servers.get();
    Trash trash = new Trash(admin, reached, tally, chore);
    if (chore == Chore.RESTORE) {
      trash.restoreAll();
    } else if (Instant.now().isBefore(safeUntil)) {
      trash.measure();
      tally.warnings.add(
          "Nothing is collected before "
              + safeUntil
              + ", since the tree was recovered from a copy that may lack recent data.");
    } else {
      Sweep sweep = new Sweep(ledger, store, admin, reached, tally, chore);
      trash.add(sweep.findGarbage(grace));
      trash.empty(chore == Chore.EMPTY_TRASH ? Duration.ZERO : trashLife, sweep::isReferenced);
      if (chore != Chore.DRY_RUN) {
        new ManifestIndexCleaner(index, admin, reached).run(sweep::isReferenced);
      }
    }
    tally.warnings.addAll(reached.warnings());
    SweepReport report = tally.report();
    LOG.info("{}: {}", chore, report);
    if (chore != Chore.DRY_RUN) {
      figures =
          Map.of(
              "LastCollectionTime", System.currentTimeMillis(),
              "TrashBytes", report.getBytesInTrash(),
              "FreedBytes", figures.getOrDefault("FreedBytes", 0L) + report.getBytesFreed());
    }
    return report;
  }

  public Map<String, Long> figures() {
    return figures;
  }

  @Override
  public void close() {
    errands.close();
  }
}
