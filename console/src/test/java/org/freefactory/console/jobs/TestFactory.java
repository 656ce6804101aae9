package org.freefactory.console.jobs;

import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.MiniYARNCluster;
import org.apache.hadoop.yarn.server.resourcemanager.ResourceManager;
import org.awaitility.core.ConditionFactory;
import org.freefactory.console.Ff;
import org.freefactory.console.TestConsole;
import org.freefactory.controller.TestCluster;

/**
 * Keep and YARN in this JVM. Masters and workers are real processes. The default file system is the
 * local one, so the NodeManager uses nothing of ours.
 */
public final class TestFactory implements Closeable {
  private final Path directory;
  private final TestCluster storage;
  private final String realHome;
  private final int nodes;
  private MiniYARNCluster yarn;

  public TestFactory(Path directory) throws Exception {
    this(directory, 1);
  }

  TestFactory(Path directory, int nodes) throws Exception {
    this.nodes = nodes;
    this.directory = directory;
    // The bootstrap is staged in the home directory of the default file system.
    realHome = System.setProperty("user.home", directory.toString());
    storage = TestCluster.start(directory.resolve("keep"), 2);
    startYarn();
  }

  private void startYarn() throws Exception {
    Configuration configuration = new YarnConfiguration(storage.configuration());
    configuration.set("fs.defaultFS", "file:///");
    configuration.setInt(YarnConfiguration.RM_NM_HEARTBEAT_INTERVAL_MS, 50);
    configuration.setInt(YarnConfiguration.RM_SCHEDULER_MINIMUM_ALLOCATION_MB, 128);
    configuration.setInt(YarnConfiguration.RM_AM_MAX_ATTEMPTS, 5);
    configuration.setInt(YarnConfiguration.YARN_MINICLUSTER_NM_PMEM_MB, 6144);
    configuration.setInt(YarnConfiguration.NM_VCORES, 2);
    configuration.setBoolean(YarnConfiguration.YARN_MINICLUSTER_CONTROL_RESOURCE_MONITORING, true);
    configuration.setBoolean(YarnConfiguration.NM_VMEM_CHECK_ENABLED, false);
    // Otherwise the NodeManager leaves memory to cgroups, which are not in use.
    configuration.setBoolean(YarnConfiguration.NM_MEMORY_RESOURCE_ENFORCED, false);
    configuration.setInt(YarnConfiguration.NM_CONTAINER_MON_INTERVAL_MS, 1000);
    configuration.setBoolean(YarnConfiguration.NM_DISK_HEALTH_CHECK_ENABLE, false);
    configuration.setFloat(YarnConfiguration.NM_MAX_PER_DISK_UTILIZATION_PERCENTAGE, 100);
    configuration.setFloat("yarn.scheduler.capacity.maximum-am-resource-percent", 0.5f);
    configuration.setInt(YarnConfiguration.MAX_CLUSTER_LEVEL_APPLICATION_PRIORITY, 10);
    configuration.set("yarn.scheduler.capacity.root.queues", "default,spare");
    for (String queue : List.of("default", "spare")) {
      String prefix = "yarn.scheduler.capacity.root." + queue;
      configuration.setInt(prefix + ".capacity", queue.equals("default") ? 99 : 1);
      configuration.setInt(prefix + ".user-limit-factor", 100);
    }
    configuration.setInt("yarn.scheduler.capacity.root.spare.maximum-allocation-mb", 2048);
    configuration.set("ff.job.node.cache", directory.resolve("cache").toString());
    yarn = new MiniYARNCluster("jobs", nodes, 1, 1);
    yarn.init(configuration);
    yarn.start();
    yarn.waitForNodeManagersToConnect(30_000);
  }

  /** Starts a YARN that knows nothing of the old one's applications. */
  void restartYarn() throws Exception {
    yarn.close();
    startYarn();
  }

  public TestConsole ff() {
    return ff(Map.of());
  }

  TestConsole ff(Map<String, String> settings) {
    Configuration configuration = new Configuration(yarn.getConfig());
    settings.forEach(configuration::set);
    return TestConsole.on(configuration);
  }

  /** Writes this cluster's configuration to a new directory. */
  Path configurationDirectory() throws IOException {
    Path settings = Files.createTempDirectory(directory, "conf");
    for (String site : List.of("core-site.xml", "yarn-site.xml")) {
      try (OutputStream out = Files.newOutputStream(settings.resolve(site))) {
        yarn.getConfig().writeXml(out);
      }
    }
    return settings;
  }

  /** Starts a bash script in which {@code ff} is a process of its own, on this cluster. */
  Process shell(String script, Object... arguments) throws IOException {
    Path settings = configurationDirectory();
    String ff =
        "ff() { \"$JAVA\" -XX:TieredStopAtLevel=1 -Duser.home=\"$PWD\" -Djava.io.tmpdir=\"$PWD\" %s \"$@\"; }\n"
            .formatted(Ff.class.getName());
    ProcessBuilder shell = new ProcessBuilder("bash", "-ec", ff + script, "bash");
    Stream.of(arguments).map(String::valueOf).forEach(shell.command()::add);
    shell.environment().put("JAVA", System.getProperty("java.home") + "/bin/java");
    shell.environment().put("CLASSPATH", System.getProperty("java.class.path"));
    shell.environment().put("HADOOP_CONF_DIR", settings.toString());
    shell.environment().put("FF_HOME", directory.resolve("unused").toString());
    return shell.directory(directory.toFile()).redirectErrorStream(true).start();
  }

  public Configuration configuration() {
    return new Configuration(yarn.getConfig());
  }

  public TestCluster storage() {
    return storage;
  }

  ResourceManager resourceManager() {
    return yarn.getResourceManager();
  }

  /** Finds the running masters of an application. */
  List<ProcessHandle> masters(String application) {
    return ProcessHandle.current()
        .descendants()
        .filter(
            process -> {
              String line = process.info().commandLine().orElse("");
              return line.contains("bin/java")
                  && line.contains(application)
                  && line.endsWith("MasterMain");
            })
        .toList();
  }

  int applications() {
    return resourceManager().getRMContext().getRMApps().size();
  }

  int containers() {
    return resourceManager().getResourceScheduler().getRootQueueMetrics().getAllocatedContainers();
  }

  JsonNode show(String job) throws IOException {
    return new ObjectMapper().readTree(ff().run("job", "show", job, "--json").result());
  }

  JsonNode latestJob() throws IOException {
    return new ObjectMapper().readTree(ff().run("job", "list", "--json").result()).get(0);
  }

  /** Makes a local folder of text files, by path. */
  Path folder(Map<String, String> files) throws IOException {
    Path folder = Files.createTempDirectory(directory, "folder");
    for (Map.Entry<String, String> file : files.entrySet()) {
      Path path = folder.resolve(file.getKey());
      Files.createDirectories(path.getParent());
      Files.writeString(path, file.getValue());
    }
    return folder;
  }

  public static ConditionFactory patiently() {
    return await().atMost(Duration.ofMinutes(2)).pollInterval(Duration.ofMillis(200));
  }

  @Override
  public void close() throws IOException {
    System.setProperty("user.home", realHome);
    try (storage) {
      yarn.close();
    }
  }
}
