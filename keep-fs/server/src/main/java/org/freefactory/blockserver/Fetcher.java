package org.freefactory.blockserver;

import static java.util.Comparator.comparing;
import static org.apache.http.HttpStatus.SC_NOT_FOUND;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.io.function.IOFunction;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.BlockSettings;
import org.freefactory.blocks.ClusterHint;
import org.freefactory.blocks.ClusterNames;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.blocks.Pass;
import org.freefactory.blocks.Refusal;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.RosterSource;
import org.freefactory.blocks.Storage;
import org.freefactory.journal.Beacons;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.rpc.UnreachableException;
import org.freefactory.volumes.BlockStore;
import org.freefactory.volumes.StorageClass;
import org.freefactory.volumes.Terms;

/**
 * Brings a block here from this cluster, or with the caller's own rights from one that its hints
 * name. A hint only chooses among the clusters in this server's configuration, by name or by id; it
 * can never supply an address.
 */
final class Fetcher implements Closeable {
  private record Source(Caller controllers, BlockClient blocks) {}

  private final Configuration configuration;
  private final BlockStore store;
  private final ClusterNames names;
  private final Map<String, Source> sources = new HashMap<>();
  private final Map<String, String> namesById = new ConcurrentHashMap<>();

  private final Door door;

  Fetcher(Configuration configuration, BlockStore store, Door door) {
    this.door = door;
    this.store = store;
    names = new ClusterNames(configuration);
    // Whoever asked for the fetch is waiting, and does the trying again.
    this.configuration = new Configuration(configuration);
    this.configuration.set(BlockSettings.PATIENCE.name(), "0s");
    this.configuration.set(RpcSettings.PATIENCE.name(), "0s");
    this.configuration.set(BlockSettings.CACHE.name(), "0");
  }

  /** Copies a block to a borrowed server, which has no pass to fetch it by. */
  void send(Locator block, String serverId, Terms terms) throws IOException {
    Storage scratch = terms.holder().isEmpty() ? Storage.SCRATCH : Storage.scratch(terms.holder());
    Storage storage = terms.storageClass() == StorageClass.DURABLE ? Storage.DURABLE : scratch;
    BlockClient blocks = ownCluster();
    try {
      blocks.sendTo(serverId, block, storage, terms.age());
    } catch (Refusal e) {
      throw e;
    } catch (IOException e) {
      throw new Refusal(SC_NOT_FOUND, "cannot send it (" + oneLine(e) + ")");
    }
  }

  private BlockClient ownCluster() throws IOException {
    if (door.isIsolated()) {
      throw cannotFetch(List.of("a borrowed server has no pass for the others"));
    }
    return source(ClusterNames.DEFAULT).blocks();
  }

  Locator fetch(Locator block, Terms terms) throws IOException {
    List<String> problems = new ArrayList<>();
    return fetchFrom(ownCluster(), block.withoutHints(), in -> in, terms, problems)
        .orElseThrow(() -> cannotFetch(problems))
        .block();
  }

  /**
   * The bytes always cross, even if they are here already. That is how the caller shows a right to
   * them.
   *
   * @param pass the caller's, at the other cluster
   */
  BlockStore.Written fetchForeign(Locator signed, String pass, Terms terms) throws IOException {
    List<String> problems = new ArrayList<>();
    // It has no pass for the source's borrowed servers, so those are never shown it.
    Pass lent = new Pass(pass, pass, Pass.NONE.life(), Map.of());
    for (ClusterHint hint : ClusterHint.in(signed)) {
      Optional<String> cluster = configured(hint, problems);
      if (cluster.isPresent()) {
        BlockClient theirs = source(cluster.get()).blocks();
        try (BlockClient asCaller =
            new BlockClient(configuration, () -> theirs.roster().withPass(lent))) {
          Optional<BlockStore.Written> stored =
              fetchFrom(
                  asCaller,
                  hint.on(signed),
                  in -> Beacons.refuse(in, OptionalLong.of(signed.size())),
                  terms,
                  problems);
          if (stored.isPresent()) {
            return stored.get();
          }
        }
      }
    }
    throw cannotFetch(problems);
  }

  private static Refusal cannotFetch(List<String> problems) {
    return new Refusal(SC_NOT_FOUND, "cannot fetch it (" + String.join("; ", problems) + ")");
  }

  /**
   * The first byte is read before the store is touched, so that a refusal tells nothing of that.
   */
  private Optional<BlockStore.Written> fetchFrom(
      BlockClient from,
      Locator block,
      IOFunction<InputStream, InputStream> filter,
      Terms terms,
      List<String> problems)
      throws IOException {
    try (PushbackInputStream in =
        new PushbackInputStream(from.openVerified(FileContent.of(Segment.whole(block))))) {
      int first = in.read();
      if (first >= 0) {
        in.unread(first);
      }
      return Optional.of(
          store.write(block.md5(), OptionalLong.of(block.size()), () -> filter.apply(in), terms));
    } catch (MissingBlockException | UnreachableException | AccessControlException e) {
      problems.add(oneLine(e));
      return Optional.empty();
    }
  }

  /** Returns this server's name for the cluster that a hint means. */
  private Optional<String> configured(ClusterHint hint, List<String> problems) {
    if (names.has(hint.cluster())) {
      return Optional.of(hint.cluster());
    }
    List<String> candidates = new ArrayList<>(names.all());
    // The one that had this id before goes first, so that another that is down delays nothing.
    String known = namesById.get(hint.cluster());
    candidates.sort(comparing(name -> !name.equals(known)));
    for (String name : candidates) {
      try {
        if (source(name).blocks().recentRoster().clusterId().equals(hint.cluster())) {
          namesById.put(hint.cluster(), name);
          return Optional.of(name);
        }
      } catch (IOException e) {
        problems.add(oneLine(e));
      }
    }
    problems.add("it knows no cluster " + hint.cluster());
    return Optional.empty();
  }

  private static String oneLine(IOException failure) {
    return String.valueOf(failure.getMessage()).replaceAll("\n *", "; ");
  }

  private Roster asCluster(Roster roster) throws Refusal {
    return roster.withPass(door.signer().clusterPass().withBorrowed(roster.pass().borrowed()));
  }

  private synchronized Source source(String cluster) throws IOException {
    Source source = sources.get(cluster);
    if (source == null) {
      Caller controllers = Caller.toControllers(cluster, configuration);
      RosterSource listed = RosterSource.over(controllers);
      RosterSource roster =
          cluster.equals(ClusterNames.DEFAULT) ? () -> asCluster(listed.fetch()) : listed;
      source = new Source(controllers, new BlockClient(configuration, roster));
      sources.put(cluster, source);
    }
    return source;
  }

  @Override
  public synchronized void close() throws IOException {
    for (Source source : sources.values()) {
      source.controllers().close();
      source.blocks().close();
    }
  }
}
