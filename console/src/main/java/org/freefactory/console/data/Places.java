package org.freefactory.console.data;

import java.io.Closeable;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.ClusterNames;
import org.freefactory.keep.Keep;
import org.freefactory.text.Printable;

/** Finds the clusters that a command's arguments name, and connects to each once. */
final class Places implements Closeable {
  private final Configuration configuration;
  private final ClusterNames names;
  private final Map<String, Keep> connections = new HashMap<>();

  Places(Configuration configuration) {
    this.configuration = configuration;
    names = new ClusterNames(configuration);
  }

  ClusterNames names() {
    return names;
  }

  /** Reads a path as users type it, in any configured cluster. */
  Place resolve(String text) throws IOException {
    Keep keep = clusterOf(text);
    return new Place(keep, keep.resolve(text));
  }

  /** Returns the cluster of a {@code keep://NAME/} URI, and for any other text the default one. */
  Keep clusterOf(String text) throws IOException {
    String cluster = ClusterNames.inUri(text);
    if (!cluster.equals(ClusterNames.DEFAULT) && !names.has(cluster)) {
      String shown = Printable.of(cluster);
      throw new IOException(
          ("Unknown cluster '%s' in %s: set %s to the URLs of its controllers.\n"
                  + "A path in this cluster starts with keep:///, three slashes.")
              .formatted(shown, Printable.of(text), ClusterNames.setting(shown)));
    }
    Keep keep = connections.get(cluster);
    if (keep == null) {
      keep = Keep.connect(cluster, configuration);
      connections.put(cluster, keep);
    }
    return keep;
  }

  @Override
  public void close() throws IOException {
    for (Keep keep : connections.values()) {
      keep.close();
    }
  }
}
