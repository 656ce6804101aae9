package org.freefactory.blocks;

import java.io.Closeable;
import java.io.IOException;
import java.security.PrivilegedExceptionAction;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.UnreachableException;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the cluster that a block is read from. Safe for use by many threads.
 *
 * <p>The configured clusters that its hints name come first, because the client's own may hold
 * other bytes under the same MD5. For that reason too, its own stands in only for clusters that
 * lack the block, and not for one that is out of reach.
 */
final class Origins implements Closeable {
  /** Does something with a block at one cluster. */
  @FunctionalInterface
  interface Reading<T> {
    T at(Origin origin, Locator block) throws IOException;
  }

  /** What it takes to follow hints: the home cluster's name, and whose rights to use elsewhere. */
  record Traveller(String home, ClusterNames names, UserGroupInformation user) {}

  private final Configuration configuration;
  private final Workers workers;
  private final Traffic traffic;
  private final @Nullable Traveller traveller;
  private final Origin home;
  private final Map<String, Origin> others = new HashMap<>();
  private final List<Closeable> parts = new ArrayList<>();
  private boolean closed;

  /** Without a traveller, hints are ignored. */
  Origins(
      Configuration configuration,
      Cluster cluster,
      Workers workers,
      Traffic traffic,
      @Nullable Traveller traveller) {
    this.configuration = configuration;
    this.workers = workers;
    this.traffic = traffic;
    this.traveller = traveller;
    boolean remote = traveller != null && traveller.names().isRemote(traveller.home());
    home = Origin.of(configuration, cluster, traffic, remote);
  }

  Origin home() {
    return home;
  }

  /** Whether the block may come from a remote cluster. */
  boolean isRemote(Locator block) {
    if (traveller == null || block.hints().isEmpty()) {
      return home.remote();
    }
    ClusterNames names = traveller.names();
    return home.remote()
        || ClusterHint.in(block).stream()
            .anyMatch(hint -> names.has(hint.cluster()) && names.isRemote(hint.cluster()));
  }

  /** Returns the result from the first cluster that gives one. */
  <T> T read(Locator block, Reading<T> reading) throws IOException {
    List<ClusterHint> hints = ClusterHint.in(block);
    if (traveller == null || hints.isEmpty()) {
      try {
        return reading.at(home, block);
      } catch (MissingBlockException e) {
        Optional<Key> expired =
            e.isDeniedByAll() ? home.cluster().wallet().expiredKey(block) : Optional.empty();
        throw expired.map(key -> new MissingBlockException(key, e)).orElse(e);
      }
    }
    StringBuilder problems = new StringBuilder("Cannot read block " + block.withoutHints());
    boolean absent = true;
    for (ClusterHint hint : hints) {
      String problem;
      if (traveller.names().has(hint.cluster())) {
        try {
          return reading.at(named(hint.cluster(), traveller), hint.on(block));
        } catch (MissingBlockException | UnreachableException e) {
          absent &= e instanceof MissingBlockException missing && missing.isDeniedByAll();
          problem = indented(e);
        }
      } else {
        problem =
            "unknown; set " + ClusterNames.setting(hint.cluster()) + " to its controllers' URLs";
      }
      problems.append("\n  the cluster " + hint.cluster() + ": " + problem);
    }
    if (!absent) {
      throw new IOException(problems.toString());
    }
    try {
      return reading.at(home, block);
    } catch (MissingBlockException e) {
      throw new IOException(problems + "\n  this cluster: " + indented(e), e);
    }
  }

  private static String indented(IOException failure) {
    return String.valueOf(failure.getMessage()).replace("\n", "\n  ");
  }

  Origin named(String name) throws IOException {
    return traveller == null || name.equals(ClusterNames.DEFAULT) ? home : named(name, traveller);
  }

  private synchronized Origin named(String name, Traveller traveller) throws IOException {
    if (closed) {
      throw new IOException(Workers.CLOSED);
    }
    Origin origin = traveller.names().same(name, traveller.home()) ? home : others.get(name);
    if (origin == null) {
      Caller controllers = callerAs(traveller.user(), name);
      parts.add(controllers);
      Cluster cluster = new Cluster(configuration, RosterSource.over(controllers), workers);
      origin = Origin.of(configuration, cluster, traffic, traveller.names().isRemote(name));
      parts.add(origin);
      others.put(name, origin);
    }
    return origin;
  }

  /** The thread that first meets a hint may be running as anyone. */
  private Caller callerAs(UserGroupInformation user, String cluster) throws IOException {
    PrivilegedExceptionAction<Caller> connect = () -> Caller.toControllers(cluster, configuration);
    try {
      return user.doAs(connect);
    } catch (InterruptedException e) {
      throw Workers.interrupted();
    }
  }

  @Override
  public synchronized void close() throws IOException {
    closed = true;
    try (home) {
      for (Closeable part : parts) {
        part.close();
      }
    }
  }
}
