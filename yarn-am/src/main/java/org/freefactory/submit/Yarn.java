package org.freefactory.submit;

import java.io.Closeable;
import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CommonConfigurationKeysPublic;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.apache.hadoop.yarn.api.records.ApplicationSubmissionContext;
import org.apache.hadoop.yarn.api.records.ContainerLaunchContext;
import org.apache.hadoop.yarn.api.records.NodeReport;
import org.apache.hadoop.yarn.api.records.NodeState;
import org.apache.hadoop.yarn.api.records.Priority;
import org.apache.hadoop.yarn.api.records.Resource;
import org.apache.hadoop.yarn.api.records.YarnApplicationState;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.client.api.YarnClientApplication;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.exceptions.ApplicationNotFoundException;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.freefactory.job.JobSettings;
import org.freefactory.job.wire.Control;
import org.freefactory.text.Printable;

/** The ResourceManager, as a job's owner needs it. */
final class Yarn implements Closeable {
  private static final Set<YarnApplicationState> ENDED =
      EnumSet.of(
          YarnApplicationState.FINISHED, YarnApplicationState.FAILED, YarnApplicationState.KILLED);

  /** The cluster's own limit applies if it is lower. */
  private static final int MASTER_ATTEMPTS = 5;

  /** Masters that failed longer ago than this do not count against the limit. */
  private static final long ATTEMPT_MEMORY_MILLIS = 10 * 60_000;

  private static final long CONNECT_MILLIS = 60_000;
  private static final long RETRY_MILLIS = 1000;

  private interface Request<T> {
    T send() throws IOException, YarnException;
  }

  private final Configuration configuration;
  private final YarnClient client = YarnClient.createYarnClient();

  Yarn(Configuration configuration) {
    this.configuration = configuration;
    Configuration own = new Configuration(configuration);
    own.setLong(YarnConfiguration.YARN_CLIENT_APPLICATION_CLIENT_PROTOCOL_POLL_INTERVAL_MS, 20);
    // YARN's defaults would have a command wait for a quarter of an hour without a word.
    shorten(own, YarnConfiguration.RESOURCEMANAGER_CONNECT_MAX_WAIT_MS, CONNECT_MILLIS);
    shorten(own, YarnConfiguration.RESOURCEMANAGER_CONNECT_RETRY_INTERVAL_MS, RETRY_MILLIS);
    shorten(own, CommonConfigurationKeysPublic.IPC_CLIENT_CONNECT_MAX_RETRIES_KEY, 0);
    client.init(own);
    client.start();
  }

  private static void shorten(Configuration configuration, String name, long most) {
    configuration.setLong(name, Math.min(configuration.getLong(name, most), most));
  }

  /** Lists YARN's names for the hosts of its nodes. */
  List<String> hosts() throws IOException {
    return nodes().stream().map(node -> node.getNodeId().getHost()).distinct().toList();
  }

  private List<NodeReport> nodes() throws IOException {
    return ask(() -> client.getNodeReports(NodeState.RUNNING));
  }

  /**
   * Gets an application's id, and fills in whatever the control leaves to the cluster.
   *
   * @throws IOException if no node could ever run such a worker
   */
  ApplicationSubmissionContext prepare(Control control) throws IOException {
    YarnClientApplication application = ask(client::createApplication);
    if (control.getMemoryMb() == 0) {
      control.setMemoryMb(JobSettings.WORKER_MEMORY.from(configuration));
    }
    Resource most = application.getNewApplicationResponse().getMaximumResourceCapability();
    if (control.getMemoryMb() > most.getMemorySize()
        || control.getCores() > most.getVirtualCores()) {
      throw new IOException(
          "This cluster's containers have at most --memory %sm and --cores %s, not %sm and %s"
              .formatted(
                  most.getMemorySize(),
                  most.getVirtualCores(),
                  control.getMemoryMb(),
                  control.getCores()));
    }
    if (control.getWorkers() == 0) {
      int fitting =
          nodes().stream()
              .mapToInt(node -> node.getCapability().getVirtualCores() / control.getCores())
              .sum();
      control.setWorkers(Math.max(1, fitting));
    }
    return application.getApplicationSubmissionContext();
  }

  void submit(
      ApplicationSubmissionContext application,
      String name,
      Control control,
      ContainerLaunchContext master)
      throws IOException {
    application.setApplicationName(name);
    application.setApplicationType("FREE_FACTORY");
    application.setAMContainerSpec(master);
    application.setResource(Resource.newInstance(JobSettings.MASTER_MEMORY.from(configuration), 1));
    application.setMaxAppAttempts(MASTER_ATTEMPTS);
    application.setAttemptFailuresValidityInterval(ATTEMPT_MEMORY_MILLIS);
    if (!control.getQueue().isEmpty()) {
      application.setQueue(control.getQueue());
    }
    if (control.getPriority() != 0) {
      application.setPriority(Priority.newInstance(control.getPriority()));
    }
    try {
      ask(() -> client.submitApplication(application));
    } catch (IOException e) {
      // The CapacityScheduler says this twice over, run together.
      if (String.valueOf(e.getMessage()).contains(" to unknown queue: ")) {
        throw new IOException(
            "YARN has no queue '"
                + Printable.of(control.getQueue().isEmpty() ? "default" : control.getQueue())
                + "'",
            e);
      }
      throw e;
    }
    if (control.getPriority() != 0) {
      requirePriority(application.getApplicationId().toString(), control.getPriority());
    }
  }

  /** YARN lowers a priority to the cluster's maximum without a word, and tells only afterwards. */
  private void requirePriority(String application, int wanted) throws IOException {
    int given =
        report(application)
            .map(ApplicationReport::getPriority)
            .map(Priority::getPriority)
            .orElse(wanted);
    if (given < wanted) {
      kill(application);
      throw new IOException(
          "This cluster allows at most --priority %s, not %s (the ResourceManager's setting %s)"
              .formatted(given, wanted, YarnConfiguration.MAX_CLUSTER_LEVEL_APPLICATION_PRIORITY));
    }
  }

  /** Returns nothing for an application that YARN has forgotten, or not heard of yet. */
  Optional<ApplicationReport> report(String application) throws IOException {
    return ask(
        () -> {
          try {
            return Optional.of(client.getApplicationReport(ApplicationId.fromString(application)));
          } catch (ApplicationNotFoundException e) {
            return Optional.empty();
          }
        });
  }

  static boolean hasEnded(ApplicationReport report) {
    return ENDED.contains(report.getYarnApplicationState());
  }

  /** Returns once the application has ended, and tells whether YARN knew it. */
  boolean kill(String application) throws IOException {
    return report(application).isPresent()
        && ask(
            () -> {
              client.killApplication(ApplicationId.fromString(application));
              return true;
            });
  }

  /** Whether no application runs or waits in the queue; or, for the empty name, in any. */
  boolean isIdle(String queue) throws IOException {
    return ask(() -> client.getApplications(EnumSet.complementOf(EnumSet.copyOf(ENDED)))).stream()
        .noneMatch(report -> queue.isEmpty() || ("." + report.getQueue()).endsWith("." + queue));
  }

  private static <T> T ask(Request<T> request) throws IOException {
    try {
      return request.send();
    } catch (YarnException e) {
      // After its first line, the message is the ResourceManager's stack trace.
      throw new IOException("YARN refused: " + String.valueOf(e.getMessage()).split("\n", 2)[0], e);
    }
  }

  @Override
  public void close() throws IOException {
    client.close();
  }
}
