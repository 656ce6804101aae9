package org.freefactory.catalog;

import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CommonConfigurationKeysPublic;
import org.apache.hadoop.net.AbstractDNSToSwitchMapping;
import org.apache.hadoop.net.DNSToSwitchMapping;
import org.apache.hadoop.net.NetworkTopology;
import org.apache.hadoop.net.ScriptBasedMapping;
import org.apache.hadoop.util.ReflectionUtils;

/** Finds a host's rack by Hadoop's topology mapping, as a NameNode does. */
final class Racks {
  private final DNSToSwitchMapping mapping;

  Racks(Configuration configuration) {
    mapping =
        ReflectionUtils.newInstance(
            configuration.getClass(
                CommonConfigurationKeysPublic.NET_TOPOLOGY_NODE_SWITCH_MAPPING_IMPL_KEY,
                ScriptBasedMapping.class,
                DNSToSwitchMapping.class),
            configuration);
  }

  /** Returns nothing if the mapping fails. It may run a script and ask DNS, and keeps answers. */
  Optional<String> of(String host) {
    if (AbstractDNSToSwitchMapping.isMappingSingleSwitch(mapping)) {
      return Optional.of(NetworkTopology.DEFAULT_RACK);
    }
    List<String> racks = mapping.resolve(List.of(host));
    return racks == null || racks.isEmpty() ? Optional.empty() : Optional.ofNullable(racks.get(0));
  }
}
