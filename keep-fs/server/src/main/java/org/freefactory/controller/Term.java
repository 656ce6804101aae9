package org.freefactory.controller;

import java.io.Closeable;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.apache.curator.framework.CuratorFramework;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;
import org.freefactory.accounts.Doorman;
import org.freefactory.accounts.TokenOffice;
import org.freefactory.accounts.TokenStore;
import org.freefactory.catalog.Catalog;
import org.freefactory.journal.ClusterIdentity;
import org.freefactory.journal.Znodes;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.rpc.Reception;
import org.freefactory.rpc.UnavailableException;
import org.jspecify.annotations.Nullable;

/**
 * One spell of being the active controller. Nothing in memory outlives it.
 *
 * <p>The catalog and the tokens answer from the start, since block servers must be able to announce
 * themselves before the tree can be read from them.
 */
final class Term implements Closeable {
  private static final String LOADING = "The controller is reading its tree";
  private static final int CONFIRMATIONS_PER_TRUST_PERIOD = 6;

  private final Configuration configuration;
  private final BooleanSupplier elected;
  private final Znodes znodes;
  private final ClusterIdentity cluster;
  private final Catalog catalog;

  private final long trustNanos;

  private final Reception reception;
  private final TokenOffice tokenOffice;
  private final Dispatcher loading;
  private volatile @Nullable Duties duties;
  private volatile long confirmedAt;

  Term(
      CuratorFramework curator,
      BooleanSupplier elected,
      Configuration configuration,
      Credentials credentials)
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
    catalog.onFirstStranger(this::hearStranger);
    TokenStore tokens = catalog.tokens();
    if (credentials.own() != null) {
      tokens.addOwn(credentials.own());
    }
    tokenOffice = new TokenOffice(tokens, configuration);
    reception =
        new Reception(configuration, new Doorman(configuration, tokens, credentials.spnego()));
    loading = Dispatcher.partial(reception, LOADING);
    catalog.serve(loading);
    tokenOffice.serve(loading);
  }

  /** Reads the tree, and begins to answer for it. */
  void load() throws IOException {
    confirmedAt = System.nanoTime() - trustNanos;
    Duties loaded = new Duties(configuration, znodes, cluster, catalog, reception, this::isSure);
    tokenOffice.serve(loaded.routes());
    duties = loaded;
    confirm();
  }

  private void hearStranger(String clusterId) throws IOException {
    Duties current = duties;
    if (current == null) {
      throw new UnavailableException(LOADING);
    }
    current.recovery().adopt(clusterId);
  }

  boolean isLoaded() {
    return duties != null;
  }

  /**
   * Checks with ZooKeeper that this term goes on. Only the election's thread calls this.
   *
   * <p>A read finds a successor early, but a follower that is cut off from its leader still answers
   * reads. So only a write, which a majority has to accept, extends the time of trust.
   */
  boolean confirm() throws IOException {
    long asked = System.nanoTime();
    Duties current = duties;
    if (current == null || !elected.getAsBoolean() || !current.ledger().isCurrent()) {
      return false;
    }
    if (asked - confirmedAt >= trustNanos / CONFIRMATIONS_PER_TRUST_PERIOD) {
      current.ledger().confirm();
      confirmedAt = asked;
    }
    return true;
  }

  private boolean isSure() {
    Duties current = duties;
    return current != null
        && !current.ledger().isStopped()
        && System.nanoTime() - confirmedAt < trustNanos
        && elected.getAsBoolean();
  }

  /** Returns the cluster's figures if this controller answers for its tree. */
  Optional<Figures> figures() {
    Duties current = duties;
    return current != null && isSure() ? current.figures() : Optional.empty();
  }

  Dispatcher routes() {
    Duties current = duties;
    if (current == null ? !elected.getAsBoolean() : !isSure()) {
      return Dispatcher.idle("The controller is not sure that it is still the active one");
    }
    return current == null ? loading : current.routes();
  }

  @Override
  public void close() {
    loading.retire();
    Duties current = duties;
    if (current != null) {
      current.close();
    }
  }
}
