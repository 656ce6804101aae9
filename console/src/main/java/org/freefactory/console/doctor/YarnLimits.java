package org.freefactory.console.doctor;

import static java.util.stream.Collectors.toSet;
import static org.freefactory.console.doctor.Finding.Topic.YARN;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.yarn.api.records.NodeReport;
import org.apache.hadoop.yarn.api.records.NodeState;
import org.apache.hadoop.yarn.api.records.Resource;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.freefactory.blocks.Server;
import org.freefactory.job.JobSettings;
import org.freefactory.settings.Setting;

/**
 * Judges whether a job of the default size can run. What the ResourceManager does not tell is taken
 * from this machine's {@code yarn-site.xml}.
 */
record YarnLimits(Configuration configuration, List<NodeReport> nodes) {
  List<NodeReport> usable() {
    return nodes.stream().filter(node -> node.getNodeState() == NodeState.RUNNING).toList();
  }

  List<Finding> judge(Resource largest, List<Server> servers) {
    List<Finding> findings = new ArrayList<>();
    for (NodeReport node : nodes) {
      if (node.getNodeState() == NodeState.UNHEALTHY) {
        findings.add(
            YARN.warning(
                node.getNodeId().getHost() + " takes no containers: " + node.getHealthReport(),
                "Mend the node; most often, its disks are too full."));
      }
    }
    if (usable().isEmpty()) {
      findings.add(YARN.problem("No NodeManager takes containers", "Start one, or see its log."));
      return findings;
    }
    findings.add(room(largest));
    if (!servers.isEmpty() && !sharesAHostWith(servers)) {
      findings.add(
          YARN.warning(
              "No NodeManager has a block server on its host, so all reads cross the network",
              "Run 'ff serve keep' on the nodes, and leave keep.host unset."));
    }
    if (configuration.getInt(
            YarnConfiguration.RM_AM_MAX_ATTEMPTS, YarnConfiguration.DEFAULT_RM_AM_MAX_ATTEMPTS)
        < 2) {
      findings.add(
          YARN.warning(
              "A job fails when its master does",
              "Set " + YarnConfiguration.RM_AM_MAX_ATTEMPTS + " to 2 or more."));
    }
    // Where memory is "enforced", NodeManagers leave it to cgroups, and do not poll.
    if (configuration.getBoolean(YarnConfiguration.NM_VMEM_CHECK_ENABLED, true)
        && !configuration.getBoolean(YarnConfiguration.NM_MEMORY_RESOURCE_ENFORCED, true)) {
      findings.add(
          YARN.warning(
              "NodeManagers kill containers for their virtual memory, of which Java reserves much",
              "Set " + YarnConfiguration.NM_VMEM_CHECK_ENABLED + " to false."));
    }
    return findings;
  }

  private Finding room(Resource largest) {
    for (Setting<Integer> size : List.of(JobSettings.MASTER_MEMORY, JobSettings.WORKER_MEMORY)) {
      if (size.from(configuration) > largest.getMemorySize()) {
        return YARN.problem(
            "%s is %s, and a container has at most %s MB"
                .formatted(size, size.from(configuration), largest.getMemorySize()),
            "Lower it, or raise %s and %s."
                .formatted(
                    YarnConfiguration.RM_SCHEDULER_MAXIMUM_ALLOCATION_MB,
                    YarnConfiguration.NM_PMEM_MB));
      }
    }
    long master = granted(JobSettings.MASTER_MEMORY);
    long worker = granted(JobSettings.WORKER_MEMORY);
    List<Long> sizes = usable().stream().map(node -> node.getCapability().getMemorySize()).toList();
    long slots = sizes.stream().mapToLong(size -> size / worker).sum();
    long workers =
        sizes.stream()
            .filter(size -> size >= master)
            .mapToLong(size -> slots - size / worker + (size - master) / worker)
            .max()
            .orElse(0);
    String text =
        "Workers of %s MB that fit beside a master of %s MB: %s".formatted(worker, master, workers);
    return workers > 0
        ? YARN.ok(text)
        : YARN.problem(
            text,
            "Jobs would wait for ever. Raise %s, or lower %s."
                .formatted(YarnConfiguration.NM_PMEM_MB, JobSettings.WORKER_MEMORY));
  }

  /** YARN rounds a request up to a multiple of its smallest container. */
  private long granted(Setting<Integer> size) {
    long step =
        Math.max(
            1,
            configuration.getLong(
                YarnConfiguration.RM_SCHEDULER_MINIMUM_ALLOCATION_MB,
                YarnConfiguration.DEFAULT_RM_SCHEDULER_MINIMUM_ALLOCATION_MB));
    return (size.from(configuration) + step - 1) / step * step;
  }

  private boolean sharesAHostWith(List<Server> servers) {
    Set<InetSocketAddress> hosts =
        servers.stream().map(server -> new InetSocketAddress(server.host(), 0)).collect(toSet());
    return usable().stream()
        .anyMatch(node -> hosts.contains(new InetSocketAddress(node.getNodeId().getHost(), 0)));
  }
}
