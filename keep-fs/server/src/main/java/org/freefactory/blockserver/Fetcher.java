package org.freefactory.blockserver;

import static java.util.Comparator.comparing;
import static org.apache.http.HttpStatus.SC_NOT_FOUND;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.BlockSettings;
import org.freefactory.blocks.ClusterHint;
import org.freefactory.blocks.ClusterNames;
import org.freefactory.blocks.ContentInputStream;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.blocks.Refusal;
import org.freefactory.blocks.RosterSource;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.rpc.UnreachableException;
import org.freefactory.volumes.BlockStore;
import org.freefactory.volumes.Terms;

/**
 * Brings a block here from this cluster, or else from one that its hints name. A hint only chooses
 * among the clusters in this server's configuration, by name or by id; it can never supply an
 * address.
 */
final class Fetcher implements Closeable {
  private record Source(Caller controllers, BlockClient blocks) {}

  private final Configuration configuration;
  private final BlockStore store;
  private final ClusterNames names;
  private final Map<String, Source> sources = new HashMap<>();
  private final Map<String, String> namesById = new ConcurrentHashMap<>();

  Fetcher(Configuration configuration, BlockStore store) {
    this.store = store;
    names = new ClusterNames(configuration);
    // Whoever asked for the fetch is waiting, and does the trying again.
    this.configuration = new Configuration(configuration);
    this.configuration.set(BlockSettings.PATIENCE.name(), "0s");
    this.configuration.set(RpcSettings.PATIENCE.name(), "0s");
    this.configuration.set(BlockSettings.CACHE.name(), "0");
  }

  Locator fetch(Locator block, Terms terms) throws IOException {
    List<String> problems = new ArrayList<>();
    Optional<Locator> stored =
        fetchFrom(ClusterNames.DEFAULT, block.withoutHints(), terms, problems);
    for (ClusterHint hint : ClusterHint.in(block)) {
      Optional<String> cluster = stored.isEmpty() ? configured(hint, problems) : Optional.empty();
      if (cluster.isPresent()) {
        stored = fetchFrom(cluster.get(), hint.on(block), terms, problems);
      }
    }
    return stored.orElseThrow(
        () -> new Refusal(SC_NOT_FOUND, "cannot fetch it (" + String.join("; ", problems) + ")"));
  }

  private Optional<Locator> fetchFrom(
      String cluster, Locator block, Terms terms, List<String> problems) throws IOException {
    FileContent content = FileContent.of(Segment.whole(block));
    try (ContentInputStream in = source(cluster).blocks().openVerified(content)) {
      return Optional.of(
          store.write(block.md5(), OptionalLong.of(block.size()), () -> in, terms).block());
    } catch (MissingBlockException | UnreachableException e) {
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

  private synchronized Source source(String cluster) throws IOException {
    Source source = sources.get(cluster);
    if (source == null) {
      Caller controllers = Caller.toControllers(cluster, configuration);
      source =
          new Source(controllers, new BlockClient(configuration, RosterSource.over(controllers)));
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
