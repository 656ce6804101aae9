package org.freefactory.controller;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.IOUtils;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.BlockSettings;
import org.freefactory.catalog.Catalog;
import org.freefactory.garbage.Admission;
import org.freefactory.garbage.Collector;
import org.freefactory.garbage.Promotion;
import org.freefactory.journal.ClusterIdentity;
import org.freefactory.journal.Ledger;
import org.freefactory.journal.ManifestIndex;
import org.freefactory.journal.Roots;
import org.freefactory.journal.Znodes;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.wire.KeyExpiryReply;
import org.freefactory.manifest.Key;
import org.freefactory.names.Intake;
import org.freefactory.names.Sources;
import org.freefactory.recovery.Copies;
import org.freefactory.recovery.Recovery;
import org.freefactory.rights.KeyClaims;
import org.freefactory.rights.KeyExpiry;
import org.freefactory.rights.Sight;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.rpc.Reception;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.tree.TreeStore;
import org.freefactory.tree.Views;
import org.freefactory.upkeep.Upkeep;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** All that an active controller does with its tree: the calls, and the work in the background. */
final class Duties implements Closeable {
  /** An edit waits this long for a block server that hangs, until the catalog has noticed. */
  private static final String ADMISSION_TIMEOUT = "5s";

  private final Configuration configuration;
  private final Catalog catalog;
  private final Deque<Closeable> parts = new ArrayDeque<>();
  private final Dispatcher routes;
  private final Ledger ledger;
  private final Recovery recovery;
  private @Nullable Figures figures;

  /**
   * Reads the tree, and starts the work.
   *
   * @param active whether the controller is sure that it is the active one
   */
  Duties(
      Configuration configuration,
      Znodes znodes,
      ClusterIdentity cluster,
      Catalog catalog,
      Reception reception,
      BooleanSupplier active)
      throws IOException {
    this.configuration = configuration;
    this.catalog = catalog;
    routes =
        cluster.awaitsImport()
            ? Dispatcher.partial(reception, Recovery.advice(cluster))
            : new Dispatcher(reception);
    try {
      BlockClient blocks = own(new BlockClient(configuration, catalog::roster));
      ManifestIndex index = new ManifestIndex(znodes);
      TreeStore store = new TreeStore(blocks, index);
      ledger =
          own(
              new Ledger(
                  znodes,
                  store,
                  cluster,
                  ControllerSettings.SEAL_EDITS.from(configuration),
                  Collector.droppedReferenceLife(configuration)));
      BlockAdmin admin = own(catalog.admin(configuration));
      Admission admission = admission(admin, blocks);
      recovery =
          own(
              new Recovery(
                  configuration, cluster, ledger, store, index, admission, admin, catalog::roster));
      recovery.serve(routes);
      catalog.serve(routes);
      if (cluster.awaitsImport()) {
        refuseUntilImport(Recovery.advice(cluster));
        return;
      }
      Views views = new Views(store, catalog.roster().copies());
      KeyClaims claims = own(new KeyClaims(znodes, configuration, ledger::tree, views));
      Sight sight = new Sight(ledger::tree, views, claims);
      serveTree(store, views, new Intake(admission, store), sight, claims);
      TreeStore scanned = new TreeStore(scanningClient(), index);
      Collector collector =
          own(
              new Collector(
                  configuration, cluster, ledger, scanned, index, admin, catalog::roster, active));
      collector.serve(routes);
      own(new Copies(ledger, store, ControllerSettings.COPY_INTERVAL.from(configuration)))
          .serve(routes);
      Upkeep upkeep =
          own(new Upkeep(configuration, catalog, new Roots(ledger, views, scanned), active));
      upkeep.serve(routes, sight);
      upkeep.start();
      figures = new Figures(catalog, upkeep, collector);
      figures.serve(routes);
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  private void serveTree(
      TreeStore store, Views views, Intake intake, Sight sight, KeyClaims claims) {
    Leases leases = own(new Leases(ledger, ControllerSettings.LEASE.from(configuration)));
    Sources sources = new Sources(store, views, intake, catalog.roster().copies());
    new Queries(ledger, sight, claims, store, intake, catalog::signer).serve(routes);
    KeyExpiry expiry = new KeyExpiry(sight, claims);
    routes.on(
        KeepCalls.EXPIRY,
        (caller, request) ->
            new KeyExpiryReply(
                expiry.hasExpired(caller, ledger.tree(), Key.parse(request.getKey()))));
    new Changes(
            ledger::tree,
            new Commits(ledger),
            leases,
            sources,
            intake,
            store,
            sight,
            claims,
            catalog::signer)
        .serve(routes);
  }

  /** Other calls get the same words, but only once their callers have run out of patience. */
  private void refuseUntilImport(String advice) {
    for (Call<?, ?> call :
        List.of(
            KeepCalls.STATUS,
            KeepCalls.LIST,
            KeepCalls.NAMES,
            KeepCalls.VERSIONS,
            KeepCalls.KEY,
            KeepCalls.EDIT,
            KeepCalls.PUT,
            KeepCalls.PUTTABLE,
            KeepCalls.CHECK_PUT,
            KeepCalls.STORE,
            KeepCalls.SWEEP,
            KeepCalls.EXPORT)) {
      routes.on(
          call,
          (caller, request) -> {
            throw new IOException(advice);
          });
    }
  }

  private Admission admission(BlockAdmin admin, BlockClient blocks) {
    Duration patience = BlockSettings.PATIENCE.from(configuration);
    Configuration brisk = new Configuration(configuration);
    brisk.set(BlockSettings.TIMEOUT.name(), ADMISSION_TIMEOUT);
    return own(
        new Admission(
            catalog::roster,
            own(catalog.admin(brisk)),
            new Promotion(catalog::roster, admin, blocks, patience),
            patience,
            RpcSettings.TIMEOUT.from(configuration).dividedBy(4)));
  }

  /** A scan reads each record once, and must not wait for a dead server once for each. */
  private BlockClient scanningClient() {
    Configuration plain = new Configuration(configuration);
    plain.set(BlockSettings.PATIENCE.name(), "0s");
    plain.set(BlockSettings.CACHE.name(), "0");
    return own(new BlockClient(plain, catalog::roster));
  }

  private <T extends Closeable> T own(T part) {
    parts.push(part);
    return part;
  }

  Dispatcher routes() {
    return routes;
  }

  /** There are none while the tree waits for an import. */
  Optional<Figures> figures() {
    return Optional.ofNullable(figures);
  }

  Ledger ledger() {
    return ledger;
  }

  Recovery recovery() {
    return recovery;
  }

  @Override
  public void close() {
    routes.retire();
    IOUtils.cleanupWithLogger(
        LoggerFactory.getLogger(Duties.class), parts.toArray(Closeable[]::new));
  }
}
