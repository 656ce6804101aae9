package org.freefactory.master;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.util.Daemon;
import org.apache.hadoop.yarn.api.ApplicationConstants.Environment;
import org.apache.hadoop.yarn.api.records.ContainerId;
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus;
import org.apache.hadoop.yarn.client.api.AMRMClient;
import org.apache.hadoop.yarn.client.api.AMRMClient.ContainerRequest;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.freefactory.job.JobId;
import org.freefactory.job.JobRecord;
import org.freefactory.job.JobSettings;
import org.freefactory.job.States;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Launch;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.Keep;
import org.freefactory.launch.HidingLoader;
import org.freefactory.launch.JobCredentials;
import org.freefactory.launch.Launches;
import org.freefactory.launch.Role;
import org.freefactory.manifest.FileContent;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a job's first container runs. On any trouble of its own it exits without unregistering, so
 * that YARN starts another master, which goes on from the journal.
 */
public final class MasterMain {
  private static final Logger LOG = LoggerFactory.getLogger(MasterMain.class);

  /** Heartbeats quicken when a request is made, and slow down the longer it waits. */
  private static final long FASTEST_BEAT_MILLIS = 20;

  private static final long SLOWEST_BEAT_MILLIS = 500;

  private final Launch launch;
  private final Configuration configuration;
  private final String host = requireNonNull(System.getenv(Environment.NM_HOST.key()));

  private MasterMain(Launch launch) {
    this.launch = launch;
    configuration = Launches.configuration(launch);
    UserGroupInformation.setConfiguration(configuration);
  }

  public static void main(String[] arguments) {
    int status = 1;
    Thread thread = Thread.currentThread();
    thread.setContextClassLoader(HidingLoader.withoutDefaults(thread.getContextClassLoader()));
    try {
      new MasterMain(Launches.received()).run();
      status = 0;
    } catch (Exception | Error e) {
      LOG.error("The master failed", e);
      // YARN shows the end of this log, so the cause comes last.
      LOG.error("The master failed: {}", e.toString());
    } finally {
      System.exit(status);
    }
  }

  private void run() throws IOException, YarnException, InterruptedException, ExecutionException {
    // Loading YARN's client takes about as long as loading Keep's, so the two go side by side.
    FutureTask<AMRMClient<ContainerRequest>> registration = new FutureTask<>(this::register);
    new Daemon(registration).start();
    try (Keep keep = Keep.connect(configuration)) {
      JobCredentials.keepAlive(keep);
      JobRecord job = new JobRecord(keep, new JobId(launch.getJob()));
      Status status = job.status();
      if (States.isActive(status.getState()) && status.getApplication().equals(application())) {
        status = supervise(keep, job, registration);
      }
      registration
          .get()
          .unregisterApplicationMaster(
              finalStatus(status.getState()),
              "Job " + job.id() + ": " + States.word(status.getState()),
              trackingUrl());
    }
  }

  private String trackingUrl() throws IOException {
    String console = JobSettings.WEB_URL.from(configuration).replaceFirst("/+$", "");
    String owner =
        URLEncoder.encode(UserGroupInformation.getCurrentUser().getShortUserName(), UTF_8);
    return console.isEmpty()
        ? ""
        : console + "/track/" + owner.replace("+", "%20") + "/" + launch.getJob();
  }

  private AMRMClient<ContainerRequest> register() throws IOException, YarnException {
    AMRMClient<ContainerRequest> client = AMRMClient.createAMRMClient();
    client.init(new Configuration(configuration));
    client.start();
    client.registerApplicationMaster(host, -1, trackingUrl());
    return client;
  }

  private Status supervise(Keep keep, JobRecord job, Future<AMRMClient<ContainerRequest>> client)
      throws IOException, YarnException, InterruptedException, ExecutionException {
    Control control = job.control();
    FileContent runtime = job.runtime();
    try (JobRun run = new JobRun(configuration, keep, job, host, Path.of(""))) {
      Launch worker = Launch.newBuilder(launch).setInvitation(run.invitation()).build();
      Containers.Contexts contexts =
          () ->
              Launches.context(
                  worker,
                  Role.WORKER,
                  control.getMemoryMb(),
                  runtime,
                  keep,
                  UserGroupInformation.getCurrentUser().getCredentials());
      try (Containers containers =
          new Containers(configuration, client.get(), run, control, contexts)) {
        long beat = FASTEST_BEAT_MILLIS;
        do {
          boolean waiting = containers.heartbeat(Duration.ofMillis(SLOWEST_BEAT_MILLIS));
          beat = waiting ? Math.min(beat * 9 / 8, SLOWEST_BEAT_MILLIS) : FASTEST_BEAT_MILLIS;
        } while (!run.awaitEnd(Duration.ofMillis(beat)));
        containers.releaseAll();
        return run.conclude();
      }
    }
  }

  private static String application() {
    return ContainerId.fromString(System.getenv(Environment.CONTAINER_ID.key()))
        .getApplicationAttemptId()
        .getApplicationId()
        .toString();
  }

  private static FinalApplicationStatus finalStatus(State state) {
    return switch (state) {
      case SUCCEEDED -> FinalApplicationStatus.SUCCEEDED;
      case FAILED -> FinalApplicationStatus.FAILED;
      case FROZEN, KILLED, SUBMITTED, RUNNING -> FinalApplicationStatus.KILLED;
    };
  }
}
