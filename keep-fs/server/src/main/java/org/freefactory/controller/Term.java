package org.freefactory.controller;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.apache.curator.framework.CuratorFramework;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;
import org.freefactory.blocks.BlockClient;
import org.freefactory.catalog.Catalog;
import org.freefactory.journal.ClusterIdentity;
import org.freefactory.journal.Ledger;
import org.freefactory.journal.ManifestIndex;
import org.freefactory.journal.Znodes;
import org.freefactory.keep.GarbageSettings;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.garbage.GraceReply;
import org.freefactory.names.Sources;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.tree.TreeStore;
import org.freefactory.tree.Views;
import org.jspecify.annotations.Nullable;

/**
 * One spell of being the active controller. Nothing in memory outlives it.
 *
 * <p>The catalog answers from the start, since block servers must be able to announce themselves
 * before the tree can be read from them.
 */
final class Term implements Closeable {
  private final Configuration configuration;
  private final BooleanSupplier elected;
  private final Znodes znodes;
  private final ClusterIdentity cluster;
  private final Catalog catalog;
  private final BlockClient blocks;
  private final long trustNanos;

  private volatile Dispatcher routes = Dispatcher.partial("The controller is reading its tree");
  private volatile @Nullable Ledger ledger;
  private volatile long confirmedAt;
  private @Nullable Leases leases;

  Term(CuratorFramework curator, BooleanSupplier elected, Configuration configuration)
      throws IOException {
    this.configuration = configuration;
    this.elected = elected;
    znodes = new Znodes(curator);
    cluster =
        ClusterIdentity.establish(znodes, UserGroupInformation.getCurrentUser().getShortUserName());
    // No other controller is elected sooner than a session after ZooKeeper last heard from us.
    int sessionMillis = curator.getZookeeperClient().getLastNegotiatedSessionTimeoutMs();
    trustNanos = TimeUnit.MILLISECONDS.toNanos(sessionMillis) * 2 / 3;
    catalog = new Catalog(curator, cluster.id(), configuration);
    catalog.load();
    catalog.serve(routes);
    blocks = new BlockClient(configuration, catalog::roster);
  }

  /** Reads the tree, and begins to answer for it. */
  void load() throws IOException {
    Duration lease = ControllerSettings.LEASE.from(configuration);
    TreeStore store = new TreeStore(blocks, new ManifestIndex(znodes));
    Ledger loaded =
        new Ledger(
            znodes,
            store,
            cluster,
            ControllerSettings.SEAL_EDITS.from(configuration),
            Duration.ZERO);
    leases = new Leases(loaded, lease);
    int copies = catalog.roster().copies();
    Views views = new Views(store, copies);

    Dispatcher all = new Dispatcher();
    catalog.serve(all);
    all.on(
        KeepCalls.GRACE,
        (user, request) -> new GraceReply(GarbageSettings.GRACE.from(configuration).toMillis()));
    new Queries(loaded, views, store).serve(all);
    new Changes(loaded, leases, new Sources(store, views, copies), store).serve(all);
    confirmedAt = System.nanoTime() - trustNanos;
    ledger = loaded;
    routes = all;
    confirm();
  }

  boolean isLoaded() {
    return ledger != null;
  }

  /** Checks with ZooKeeper that this term goes on. Only the election's thread calls this. */
  boolean confirm() throws IOException {
    long asked = System.nanoTime();
    Ledger current = ledger;
    if (current == null || !elected.getAsBoolean() || !current.isCurrent()) {
      return false;
    }
    confirmedAt = asked;
    return true;
  }

  Dispatcher routes() {
    Dispatcher answer = routes;
    Ledger current = ledger;
    boolean inDoubt =
        current != null && (current.isStopped() || System.nanoTime() - confirmedAt >= trustNanos);
    if (inDoubt || !elected.getAsBoolean()) {
      return Dispatcher.partial("The controller is not sure that it is still the active one");
    }
    return answer;
  }

  @Override
  public void close() throws IOException {
    routes.retire();
    if (leases != null) {
      leases.close();
    }
    Ledger current = ledger;
    if (current != null) {
      current.close();
    }
    blocks.close();
  }
}
