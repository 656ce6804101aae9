package org.freefactory.controller;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.framework.recipes.leader.LeaderLatch;
import org.apache.curator.retry.RetryOneTime;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.util.Daemon;
import org.apache.zookeeper.KeeperException;
import org.freefactory.journal.ClusterIdentity;
import org.freefactory.rpc.Backoff;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.rpc.Pulse;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stands for election, serves a {@link Term} when it wins, and stands again when that ends.
 *
 * <p>The latch only keeps controllers out of each other's way. Safety comes from the journal, which
 * fences off a deposed one, and from the term, which stops answering when ZooKeeper falls silent.
 */
final class Election implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Election.class);

  private static final String LATCH = "/leader";
  private static final String STANDING_BY = "standing by";
  private static final long POLL_MILLIS = 250;
  private static final Duration BETWEEN_REPORTS = Duration.ofSeconds(30);

  private final Configuration configuration;
  private final CuratorFramework curator;
  private @Nullable Thread thread;
  private volatile @Nullable Term term;
  private volatile String whyIdle;
  private volatile boolean ended;

  private final Credentials credentials;
  private final Seclusion seclusion;

  Election(Configuration configuration, Credentials credentials) throws IOException {
    this.credentials = credentials;
    seclusion = new Seclusion(configuration);
    this.configuration = configuration;
    String ensemble = ControllerSettings.ZOOKEEPER.from(configuration);
    int session = (int) ControllerSettings.SESSION.from(configuration).toMillis();
    whyIdle = "waiting for ZooKeeper at " + ensemble + " (the setting keep.zookeeper)";
    curator =
        seclusion
            .configure(CuratorFrameworkFactory.builder())
            .connectString(ensemble)
            .namespace(
                ControllerSettings.ZOOKEEPER_ROOT.from(configuration).replaceAll("^/+|/+$", ""))
            .sessionTimeoutMs(session)
            .connectionTimeoutMs(session / 2)
            .retryPolicy(new RetryOneTime(100))
            .ensembleTracker(false)
            .defaultData(new byte[0])
            .build();
  }

  void start(URI self) {
    curator.start();
    thread = new Daemon(() -> run(self.toString()));
    thread.setName("keep-election");
    thread.start();
  }

  /** Returns the routes to answer with now. */
  Dispatcher routes() {
    Term current = term;
    if (current == null) {
      return Dispatcher.idle("The controller is " + whyIdle);
    }
    return current.routes();
  }

  Pulse pulse() {
    return new Pulse(
        "Controller", this::state, () -> figures().map(Figures::all).orElse(Map.of("Active", 0L)));
  }

  private Optional<Figures> figures() {
    return Optional.ofNullable(term).flatMap(Term::figures);
  }

  private String state() throws IOException {
    if (figures().isPresent()) {
      return "active";
    }
    if (!curator.getZookeeperClient().isConnected()) {
      throw new IOException("waiting for ZooKeeper");
    }
    Term current = term;
    String why = whyIdle;
    if (!why.equals(STANDING_BY)) {
      throw new IOException(
          current != null && current.isLoaded() ? "not answering for its tree" : why);
    }
    return why;
  }

  void awaitActive() throws IOException {
    Backoff untilNextReport = new Backoff(BETWEEN_REPORTS, Duration.ofMillis(20));
    for (Term current = term; current == null || !current.isLoaded(); current = term) {
      if (ended) {
        throw new IOException("The controller is " + whyIdle);
      }
      if (!untilNextReport.pause()) {
        LOG.warn("The controller is still {}", whyIdle);
        untilNextReport = new Backoff(BETWEEN_REPORTS, Duration.ofMillis(20));
      }
    }
  }

  private void run(String self) {
    try {
      while (!ended) {
        try {
          curator.blockUntilConnected();
          standAndServe(self);
        } catch (InterruptedException e) {
          return;
        } catch (ClusterIdentity.NewerFormatException | IllegalArgumentException e) {
          whyIdle = "unable to run: " + e.getMessage();
          LOG.error("The controller is {}", whyIdle);
          return;
        } catch (Exception e) {
          whyIdle = "starting again after a failure: " + e.getMessage();
          if (!ended) {
            LOG.warn("The controller is {}", whyIdle);
            TimeUnit.MILLISECONDS.sleep(POLL_MILLIS);
          }
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      ended = true;
    }
  }

  private void standAndServe(String self) throws Exception {
    evictPredecessors(self);
    try (LeaderLatch latch = new LeaderLatch(curator, LATCH, self)) {
      latch.start();
      whyIdle = STANDING_BY;
      latch.await();
      seclusion.apply(curator, "/");
      try (Term won = new Term(curator, latch::hasLeadership, configuration, credentials)) {
        term = won;
        whyIdle = "reading its tree";
        won.load();
        LOG.info("The controller at {} is active", self);
        while (!ended && won.confirm()) {
          TimeUnit.MILLISECONDS.sleep(POLL_MILLIS);
        }
      } finally {
        term = null;
      }
    }
  }

  /** Whoever had our address is dead, so there is no need to wait for its session to run out. */
  private void evictPredecessors(String self) throws Exception {
    try {
      for (String name : curator.getChildren().forPath(LATCH)) {
        String path = LATCH + "/" + name;
        if (new String(curator.getData().forPath(path), UTF_8).equals(self)) {
          curator.delete().quietly().forPath(path);
        }
      }
    } catch (KeeperException.NoNodeException e) {
      LOG.debug("Nobody to evict", e);
    }
  }

  @Override
  public void close() {
    ended = true;
    whyIdle = "stopping";
    try {
      if (thread != null) {
        thread.interrupt();
        thread.join(TimeUnit.SECONDS.toMillis(10));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      curator.close();
      credentials.close();
    }
  }
}
