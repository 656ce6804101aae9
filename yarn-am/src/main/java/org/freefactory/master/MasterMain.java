package org.freefactory.master;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.yarn.api.ApplicationConstants.Environment;
import org.apache.hadoop.yarn.api.records.ApplicationAttemptId;
import org.apache.hadoop.yarn.api.records.ContainerId;
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus;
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

  private static final Duration ROUND = Duration.ofMillis(15);

  /**
   * So many masters in a row may end without finishing a step. YARN forgets a master that failed
   * more than ten minutes ago, so it would go on for ever if each lasted that long.
   */
  private static final int MOST_MASTERS_WITHOUT_PROGRESS = 3;

  private final Launch launch;
  private final Configuration configuration;
  private final String host = requireNonNull(System.getenv(Environment.NM_HOST.key()));

  private final ApplicationAttemptId attempt =
      ContainerId.fromString(System.getenv(Environment.CONTAINER_ID.key()))
          .getApplicationAttemptId();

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

  private void run() throws IOException, YarnException, InterruptedException {
    ResourceManagerHeartbeat heartbeat =
        new ResourceManagerHeartbeat(configuration, host, trackingUrl());
    try (Keep keep = Keep.connect(configuration)) {
      JobCredentials.keepAlive(keep);
      JobRecord job = new JobRecord(keep, new JobId(launch.getJob()));
      Status status = job.status();
      if (States.isActive(status.getState())
          && status.getApplication().equals(attempt.getApplicationId().toString())) {
        status =
            attempt.getAttemptId() - status.getProgressAttempt() > MOST_MASTERS_WITHOUT_PROGRESS
                ? giveUp(job, status)
                : supervise(keep, job, heartbeat);
      }
      heartbeat.unregister(
          finalStatus(status.getState()),
          "Job " + job.id() + ": " + States.word(status.getState()),
          trackingUrl());
    }
  }

  private Status giveUp(JobRecord job, Status status) throws IOException {
    status.setState(State.FAILED);
    status.setWorkers(0);
    status.setProblem(
        ("%s ApplicationMasters in a row ended without finishing a step. 'ff yarn logs -applicationId %s' has their logs."
                + " If they ran out of memory, raise %s.")
            .formatted(
                MOST_MASTERS_WITHOUT_PROGRESS,
                attempt.getApplicationId(),
                JobSettings.MASTER_MEMORY));
    job.write(status);
    return status;
  }

  private String trackingUrl() throws IOException {
    String console = JobSettings.WEB_URL.from(configuration).replaceFirst("/+$", "");
    String owner =
        URLEncoder.encode(UserGroupInformation.getCurrentUser().getShortUserName(), UTF_8);
    return console.isEmpty()
        ? ""
        : console + "/track/" + owner.replace("+", "%20") + "/" + launch.getJob();
  }

  private Status supervise(Keep keep, JobRecord job, ResourceManagerHeartbeat heartbeat)
      throws IOException, InterruptedException {
    Control control = job.control();
    FileContent runtime = job.runtime();
    try (JobRun run =
        new JobRun(configuration, keep, job, host, Path.of(""), attempt.getAttemptId())) {
      Launch worker =
          Launch.newBuilder(launch).setInvitation(run.invitation()).setHosts(List.of()).build();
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
          new Containers(configuration, heartbeat, run, control, launch.getHosts(), contexts)) {
        do {
          containers.update();
        } while (!run.awaitEnd(ROUND));
        containers.releaseAll();
        return run.conclude();
      }
    }
  }

  private static FinalApplicationStatus finalStatus(State state) {
    return switch (state) {
      case SUCCEEDED -> FinalApplicationStatus.SUCCEEDED;
      case FAILED -> FinalApplicationStatus.FAILED;
      case FROZEN, KILLED, SUBMITTED, RUNNING -> FinalApplicationStatus.KILLED;
    };
  }
}
