package org.freefactory.blocks;

import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.util.StringUtils;
import org.freefactory.rpc.RpcSettings;

/**
 * The clusters that a configuration knows: the default one, whose name is empty, and one for each
 * setting {@code keep.controllers.NAME}. One cluster may have several names.
 */
public final class ClusterNames {
  public static final String DEFAULT = "";

  private static final String PREFIX = RpcSettings.CONTROLLERS.name() + ".";
  private static final Pattern URI_WITH_CLUSTER = Pattern.compile("(?s)keep://([^/]+).*");

  private final Map<String, Set<String>> addresses = new TreeMap<>();
  private final String own;

  public ClusterNames(Configuration configuration) {
    add(DEFAULT, configuration.get(RpcSettings.CONTROLLERS.name(), ""));
    configuration.getPropsWithPrefix(PREFIX).forEach(this::add);
    own = has(DEFAULT) ? DEFAULT : inUri(configuration.getTrimmed("fs.defaultFS", ""));
  }

  private void add(String name, String urls) {
    for (String url : StringUtils.getTrimmedStringCollection(urls)) {
      addresses
          .computeIfAbsent(name, absent -> new HashSet<>())
          .add(url.replaceAll("^https?://|/$", ""));
    }
  }

  /** Returns the NAME of {@code keep://NAME/path}, and {@link #DEFAULT} for any other text. */
  public static String inUri(String text) {
    Matcher uri = URI_WITH_CLUSTER.matcher(text);
    return uri.matches() ? uri.group(1) : DEFAULT;
  }

  /** Returns the setting that configures a cluster of this name. */
  public static String setting(String name) {
    return PREFIX + name;
  }

  /** Lists the names other than {@link #DEFAULT}, in order. */
  public List<String> all() {
    return addresses.keySet().stream().filter(name -> !name.equals(DEFAULT)).toList();
  }

  public boolean has(String name) {
    return addresses.containsKey(name);
  }

  /** Whether two names lead to one cluster, as far as the controllers' addresses tell. */
  public boolean same(String first, String second) {
    return first.equals(second)
        || !Collections.disjoint(
            addresses.getOrDefault(first, Set.of()), addresses.getOrDefault(second, Set.of()));
  }

  /**
   * Whether a cluster is another than this machine's own. That is the default cluster or, where
   * there is none, the one of the default file system.
   */
  public boolean isRemote(String name) {
    return !same(name, own);
  }
}
