package org.freefactory.local;

import java.nio.file.Path;
import java.util.List;
import org.freefactory.rpc.PeerAccounts;

/** Configures YARN and MapReduce for one machine. */
final class YarnSites {
  private static final Part RESOURCE_MANAGER = Part.of(Role.RESOURCEMANAGER);
  private static final Part NODE_MANAGER = Part.of(Role.NODEMANAGER);
  private static final String QUICK_START = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC";

  private final Home home;
  private final Layout layout;
  private final Machine machine;

  YarnSites(Home home, Layout layout, Machine machine) {
    this.home = home;
    this.layout = layout;
    this.machine = machine;
  }

  List<SiteFile> files() {
    SiteFile yarn = new SiteFile("yarn-site.xml");
    addAddresses(yarn);
    addContainers(yarn);
    addResources(yarn);
    addTimes(yarn);
    return List.of(yarn, scheduler(), mapReduce());
  }

  private void addAddresses(SiteFile site) {
    String manager = "yarn.resourcemanager.";
    String node = "yarn.nodemanager.";
    site.fix(manager + "hostname", Layout.HOST)
        .fix(manager + "bind-host", Layout.HOST)
        .fix(manager + "address", layout.address(RESOURCE_MANAGER, "client"))
        .fix(manager + "scheduler.address", layout.address(RESOURCE_MANAGER, "scheduler"))
        .fix(manager + "resource-tracker.address", layout.address(RESOURCE_MANAGER, "tracker"))
        .fix(manager + "admin.address", layout.address(RESOURCE_MANAGER, "admin"))
        .fix(manager + "webapp.address", layout.address(RESOURCE_MANAGER, "http"))
        .fix(node + "hostname", Layout.HOST)
        .fix(node + "bind-host", Layout.HOST)
        .fix(node + "address", layout.address(NODE_MANAGER, "containers"))
        .fix(node + "localizer.address", layout.address(NODE_MANAGER, "localizer"))
        .fix(node + "webapp.address", layout.address(NODE_MANAGER, "http"))
        // A page in the user's browser can reach loopback too.
        .suggest("yarn.webapp.enable-rest-app-submissions", false);
  }

  private void addContainers(SiteFile site) {
    Path yarn = home.plain().yarn();
    site.suggest("yarn.nodemanager.local-dirs", yarn.resolve("local"))
        .suggest("yarn.nodemanager.log-dirs", yarn.resolve("logs"))
        .suggest("yarn.node-attribute.fs-store.root-dir", "file://" + yarn.resolve("attributes"))
        .suggest("yarn.application.classpath", classPath())
        .fix("yarn.nodemanager.admin-env." + Containers.MARK, home.mark())
        // For the masters of our own jobs.
        .fix("yarn.nodemanager.admin-env." + PeerAccounts.OWNER_ONLY, true)
        .suggest("yarn.nodemanager.env-whitelist", "JAVA_HOME,HADOOP_CONF_DIR,PATH,LC_ALL,TZ")
        .suggest("yarn.nodemanager.aux-services", "mapreduce_shuffle")
        .suggest(
            "yarn.nodemanager.aux-services.mapreduce_shuffle.class",
            LoopbackShuffle.class.getName())
        // It runs several more programs before each container's own.
        .suggest("yarn.nodemanager.log-container-debug-info.enabled", false)
        .suggest("yarn.log-aggregation-enable", true)
        .suggest("yarn.log-aggregation.retain-seconds", 7 * 24 * 60 * 60)
        .suggest("yarn.resourcemanager.am.max-attempts", 5);
  }

  private String classPath() {
    return home.plain().conf() + "," + home.plain().jars().classPath();
  }

  /** Masters get half of the memory at most, and any one container fits in the other half. */
  private void addResources(SiteFile site) {
    site.suggest("yarn.nodemanager.resource.memory-mb", machine.yarnMegabytes())
        .suggest("yarn.nodemanager.resource.cpu-vcores", machine.yarnCores())
        .suggest("yarn.scheduler.minimum-allocation-mb", 128)
        .suggest("yarn.scheduler.maximum-allocation-mb", machine.yarnMegabytes() / 2)
        .suggest("yarn.scheduler.maximum-allocation-vcores", machine.yarnCores())
        .suggest("yarn.nodemanager.vmem-check-enabled", false)
        // "Enforced" leaves the limit to cgroups, which need root. This way it is polled.
        .suggest("yarn.nodemanager.resource.memory.enforced", false)
        .suggest(
            "yarn.nodemanager.disk-health-checker.max-disk-utilization-per-disk-percentage", 100)
        .suggest("yarn.nodemanager.localizer.cache.target-size-mb", 2048);
  }

  /** Hadoop's defaults suit a thousand nodes, and a manager that may be away for minutes. */
  private static void addTimes(SiteFile site) {
    site.suggest("yarn.resourcemanager.nodemanagers.heartbeat-interval-ms", 50)
        .suggest("yarn.client.application-client-protocol.poll-interval-ms", 50)
        .suggest("yarn.nm.liveness-monitor.expiry-interval-ms", 120_000)
        .suggest("yarn.am.liveness-monitor.expiry-interval-ms", 120_000)
        .suggest("yarn.resourcemanager.connect.max-wait.ms", 15_000)
        .suggest("yarn.resourcemanager.connect.retry-interval.ms", 500)
        .suggest("yarn.nodemanager.resourcemanager.connect.max-wait.ms", -1)
        .suggest("yarn.nodemanager.resourcemanager.connect.retry-interval.ms", 200);
  }

  private static SiteFile scheduler() {
    String scheduler = "yarn.scheduler.capacity.";
    return new SiteFile("capacity-scheduler.xml")
        .suggest(scheduler + "root.queues", "default")
        .suggest(scheduler + "root.default.capacity", 100)
        .suggest(scheduler + "root.default.ordering-policy", "fair")
        .suggest(scheduler + "maximum-am-resource-percent", 0.5)
        .suggest(scheduler + "node-locality-delay", 0)
        .suggest(scheduler + "rack-locality-additional-delay", 0);
  }

  private SiteFile mapReduce() {
    return new SiteFile("mapred-site.xml")
        .suggest("mapreduce.framework.name", "yarn")
        .suggest("mapreduce.application.classpath", classPath())
        .suggest("mapreduce.jvm.add-opens-as-default", true)
        .suggest("yarn.app.mapreduce.am.resource.mb", 1024)
        .suggest("yarn.app.mapreduce.am.command-opts", "-Xmx700m " + QUICK_START)
        .suggest("yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms", 100)
        .suggest("mapreduce.client.progressmonitor.pollinterval", 250)
        .suggest("mapreduce.client.completion.pollinterval", 250)
        // The scheduler counts only memory, so these keep a job to the cores.
        .suggest("mapreduce.job.running.map.limit", machine.yarnCores())
        .suggest("mapreduce.job.running.reduce.limit", machine.yarnCores())
        // Reducers that wait for maps would hold the memory that the maps need.
        .suggest("mapreduce.job.reduce.slowstart.completedmaps", 1)
        .suggest("mapreduce.map.speculative", false)
        .suggest("mapreduce.reduce.speculative", false)
        // There is no history server. Clients that see no address ask YARN how a job ended, but
        // a master fails without one. This is empty except in a container.
        .suggest("mapreduce.jobhistory.address", "${env.NM_HOST:-}");
  }
}
