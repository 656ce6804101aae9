package org.freefactory.blockserver;

import static org.apache.http.HttpStatus.SC_NOT_FOUND;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.BlockSettings;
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
 * among the clusters in this server's configuration; it can never supply an address.
 */
final class Fetcher implements Closeable {
  private static final String THIS_CLUSTER = "";
  private static final Pattern CLUSTER_HINT = Pattern.compile("K[0-9a-f]*@(.+)");

  private record Source(Caller controllers, BlockClient blocks) {}

  private final Configuration configuration;
  private final BlockStore store;
  private final Map<String, Source> sources = new HashMap<>();

  Fetcher(Configuration configuration, BlockStore store) {
    this.store = store;
    // Whoever asked for the fetch is waiting, and does the trying again.
    this.configuration = new Configuration(configuration);
    this.configuration.set(BlockSettings.PATIENCE.name(), "0s");
    this.configuration.set(RpcSettings.PATIENCE.name(), "0s");
    this.configuration.set(BlockSettings.CACHE.name(), "0");
  }

  Locator fetch(Locator block, Terms terms) throws IOException {
    FileContent content = FileContent.of(Segment.whole(block));
    List<String> problems = new ArrayList<>();
    for (String cluster : clusters(block)) {
      try (ContentInputStream in = source(cluster).blocks().openVerified(content)) {
        return store.write(block.md5(), OptionalLong.of(block.size()), () -> in, terms).block();
      } catch (MissingBlockException | UnreachableException e) {
        problems.add(String.valueOf(e.getMessage()).replace("\n  ", "; "));
      }
    }
    throw new Refusal(SC_NOT_FOUND, "cannot fetch it (" + String.join("; ", problems) + ")");
  }

  private List<String> clusters(Locator block) {
    List<String> clusters = new ArrayList<>(List.of(THIS_CLUSTER));
    for (String hint : block.hints()) {
      Matcher named = CLUSTER_HINT.matcher(hint);
      if (named.matches()
          && !clusters.contains(named.group(1))
          && configuration.get(RpcSettings.CONTROLLERS + "." + named.group(1)) != null) {
        clusters.add(named.group(1));
      }
    }
    return clusters;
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
