package org.freefactory.submit;

import static java.util.Objects.requireNonNullElse;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.apache.hadoop.yarn.api.records.ApplicationSubmissionContext;
import org.apache.hadoop.yarn.api.records.YarnApplicationState;
import org.freefactory.job.JobId;
import org.freefactory.job.JobRecord;
import org.freefactory.job.JobSettings;
import org.freefactory.job.Publication;
import org.freefactory.job.Requests;
import org.freefactory.job.States;
import org.freefactory.job.Unfinished;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Launch;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.job.wire.Wish;
import org.freefactory.keep.Keep;
import org.freefactory.launch.JobCredentials;
import org.freefactory.launch.Launches;
import org.freefactory.launch.Role;
import org.freefactory.launch.RuntimeArchive;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/**
 * Submits, follows and controls a user's jobs. A job needs nothing of its client once it has been
 * submitted. YARN is contacted only when the record alone cannot answer.
 */
public final class JobClient implements Closeable {
  /** A record is written this long, at most, before YARN hears of its application. */
  private static final Duration TIME_TO_SUBMIT = Duration.ofSeconds(10);

  /** How long a master gets to wind up by itself. */
  private static final Duration TIME_TO_STOP = Duration.ofSeconds(15);

  private static final Duration BETWEEN_YARN_CHECKS = Duration.ofSeconds(2);

  /** How long an answer from the ResourceManager is waited for, where the record can stand in. */
  private static final Duration YARN_PATIENCE = Duration.ofSeconds(5);

  /** Gives the configuration of a cluster whose YARN is up. */
  @FunctionalInterface
  public interface YarnSource {
    Configuration configuration() throws IOException, InterruptedException;
  }

  private final Keep keep;
  private final YarnSource source;
  private @Nullable Yarn yarn;
  private final YarnQueries queries = new YarnQueries();

  public JobClient(Keep keep, YarnSource source) {
    this.keep = keep;
    this.source = source;
  }

  /** Makes a job's record, and either answers it from an earlier one or hands it to YARN. */
  public JobRecord submit(Request request, Control control)
      throws IOException, InterruptedException {
    if (Requests.runsCommands(request) && !request.getEnvironment().containsKey("PATH")) {
      Map<String, String> environment = new HashMap<>(request.getEnvironment());
      environment.put("PATH", requireNonNullElse(System.getenv("PATH"), ""));
      request.setEnvironment(environment);
    }
    Instant now = Instant.now();
    request.setSubmitted(now.toEpochMilli());
    JobRecord job = new JobRecord(keep, JobId.at(now));
    JobRecord.prepareRoot(keep);
    Duration life = JobSettings.RECORD_LIFE.from(source.configuration());
    if (request.getReuse()) {
      WholeJobReuse reuse = new WholeJobReuse(keep, request);
      Optional<Status> answer = reuse.find();
      if (answer.isPresent()) {
        Status status = answer.get();
        status.setStarted(now.toEpochMilli());
        status.setUpdated(now.toEpochMilli());
        job.create(request, control, status, null, life.plus(JobRecord.LEASE));
        if (reuse.reads().isPresent()) {
          job.write(reuse.reads().get());
        }
        Publication.publish(keep, job, request, Key.parse(status.getOutput()), status);
        job.expireAfter(life, request, status);
        return job;
      }
      request.setWhyNotReused(reuse.whyNot());
    }
    ApplicationSubmissionContext application = yarn().prepare(control);
    FileContent runtime = RuntimeArchive.store(keep, life.plus(JobRecord.LEASE));
    Launch launch = Launches.ofMaster(job.id(), source.configuration(), yarn().hosts());
    Status status = submitted(Status.newBuilder(), application);
    job.create(request, control, status, runtime, life.plus(JobRecord.LEASE));
    start(job, request, control, status, application, launch, runtime);
    return job;
  }

  /** Goes on with a job that is frozen, failed or killed, with these changes to its control. */
  public void thaw(JobRecord job, UnaryOperator<Control> changes)
      throws IOException, InterruptedException {
    if (!job.owner().equals(keep.user())) {
      throw new AccessControlException(
          "Only "
              + job.owner()
              + " can thaw job "
              + job.id()
              + ": it would run with the rights of whoever does");
    }
    FileContent version = job.statusVersion();
    Status old = status(job);
    if (States.isActive(old.getState()) || old.getState() == State.SUCCEEDED) {
      throw refuse(job, old, "thawed");
    }
    Control before = job.control();
    Control control = changes.apply(before);
    control.setWish(Wish.RUN);
    job.reclaimKeys();
    ApplicationSubmissionContext application = yarn().prepare(control);
    Launch launch = Launches.ofMaster(job.id(), source.configuration(), yarn().hosts());
    Status status = submitted(Status.newBuilder(old), application);
    Duration life = JobSettings.RECORD_LIFE.from(source.configuration()).plus(JobRecord.LEASE);
    job.expireAfter(life);
    // A job that was interrupted while another answered for it has none.
    if (keep.find(job.runtimePath()).isEmpty()) {
      job.holdRuntime(RuntimeArchive.store(keep, life));
    }
    if (!job.replaceStatus(status, version)) {
      throw new IOException("Job " + job.id() + " was thawed or killed meanwhile");
    }
    job.changeControl(
        latest -> {
          boolean resizedMeanwhile = latest.getWorkers() != before.getWorkers();
          return resizedMeanwhile
              ? Control.newBuilder(control).setWorkers(latest.getWorkers()).build()
              : control;
        });
    start(job, job.request(), control, status, application, launch, job.runtime());
  }

  private static Status submitted(Status.Builder status, ApplicationSubmissionContext application) {
    return status
        .setState(State.SUBMITTED)
        .setApplication(application.getApplicationId().toString())
        .setUpdated(System.currentTimeMillis())
        .setFailedSteps(List.of())
        .setProblem("")
        .setProgressAttempt(0)
        .setPermanent(false)
        .setReusedJob(null)
        .setOutput(null)
        .build();
  }

  private void start(
      JobRecord job,
      Request request,
      Control control,
      Status status,
      ApplicationSubmissionContext application,
      Launch launch,
      FileContent runtime)
      throws IOException, InterruptedException {
    int memoryMb = JobSettings.MASTER_MEMORY.from(Launches.configuration(launch));
    try {
      yarn()
          .submit(
              application,
              "ff " + Printable.of(request.getCode().getName()) + " " + job.id(),
              control,
              Launches.context(
                  launch,
                  Role.MASTER,
                  memoryMb,
                  runtime,
                  keep,
                  JobCredentials.collect(keep, source.configuration())));
    } catch (IOException e) {
      status.setState(State.FAILED);
      status.setProblem(String.valueOf(e.getMessage()));
      job.write(status);
      throw e;
    }
  }

  /**
   * Returns how a job really stands: one whose application is gone is no longer running. While the
   * ResourceManager does not answer, the record is believed.
   */
  public Status status(JobRecord job) throws IOException, InterruptedException {
    return status(job, YARN_PATIENCE);
  }

  private Status status(JobRecord job, Duration patience) throws IOException, InterruptedException {
    Status status = job.status();
    if (!States.isActive(status.getState())) {
      return status;
    }
    String application = status.getApplication();
    boolean recent = System.currentTimeMillis() - status.getUpdated() < TIME_TO_SUBMIT.toMillis();
    Optional<ApplicationReport> report = Optional.empty();
    if (!application.isEmpty()) {
      Yarn client = yarn();
      try {
        report = queries.ask(() -> client.report(application), patience);
      } catch (YarnQueries.NoAnswerException e) {
        return status;
      }
    }
    if (report
        .map(known -> !Yarn.hasEnded(known))
        .orElse(recent && status.getState() == State.SUBMITTED)) {
      return status;
    }
    // The master may have finished, or the job been thawed, since the first look.
    Status latest = job.status();
    if (States.isActive(latest.getState()) && latest.getApplication().equals(application)) {
      markOrphaned(latest, job.control().getWish(), report);
    }
    return latest;
  }

  private static void markOrphaned(Status status, Wish wish, Optional<ApplicationReport> report) {
    boolean killedInYarn =
        report.filter(r -> r.getYarnApplicationState() == YarnApplicationState.KILLED).isPresent();
    status.setWorkers(0);
    status.getLevels().forEach(level -> level.setWaiting(level.getWaiting() + level.getRunning()));
    status.getLevels().forEach(level -> level.setRunning(0));
    if (wish == Wish.FREEZE) {
      status.setState(State.FROZEN);
    } else if (wish == Wish.KILL || killedInYarn) {
      status.setState(State.KILLED);
    } else {
      String unknown =
          status.getState() == State.SUBMITTED
              ? "YARN does not know the job: its submission was interrupted, or the cluster has restarted."
              : "YARN no longer knows the job, as happens when the cluster restarts.";
      status.setState(State.FAILED);
      status.setProblem(
          report
              .map(ended -> "Its ApplicationMaster failed. " + ended.getDiagnostics().strip())
              .orElse(unknown));
    }
  }

  /** Waits until a job has stopped, in whatever state, and returns that. */
  public Status await(JobRecord job, Consumer<Status> progress)
      throws IOException, InterruptedException {
    long began = System.nanoTime();
    Duration nextYarnCheck = BETWEEN_YARN_CHECKS;
    FileContent version = job.statusVersion();
    Status status = job.status();
    while (States.isActive(status.getState())) {
      progress.accept(status);
      Duration waited = Duration.ofNanos(System.nanoTime() - began);
      Thread.sleep(Math.min(30 + waited.toMillis() / 100, 1000));
      boolean check = waited.compareTo(nextYarnCheck) > 0;
      FileContent before = version;
      version = job.statusVersion();
      if (check || !version.equals(before)) {
        status = check ? status(job) : job.status();
      }
      nextYarnCheck = check ? waited.plus(BETWEEN_YARN_CHECKS) : nextYarnCheck;
    }
    return status;
  }

  /** Why the ResourceManager has not answered the latest question, if it has not. */
  public Optional<String> yarnProblem() {
    return queries.problem();
  }

  /**
   * Freezes or kills a job, and returns once it has stopped. It may succeed just before. A master
   * that runs needs no ResourceManager for that.
   */
  public Status stop(JobRecord job, Wish wish) throws IOException, InterruptedException {
    Status status = status(job);
    State wanted = wish == Wish.KILL ? State.KILLED : State.FROZEN;
    boolean active = States.isActive(status.getState());
    if (!active && status.getState() != wanted && status.getState() != State.FROZEN) {
      throw refuse(job, status, States.word(wanted));
    }
    job.changeControl(control -> Control.newBuilder(control).setWish(wish).build());
    long deadline = System.nanoTime() + TIME_TO_STOP.toNanos();
    while (status.getState() == State.RUNNING && deadline - System.nanoTime() > 0) {
      Thread.sleep(100);
      status = status(job);
    }
    if (States.isActive(status.getState())) {
      killApplication(job, status.getApplication());
    }
    while (true) {
      FileContent version = job.statusVersion();
      Status latest = job.status();
      if (latest.getState() == State.SUCCEEDED
          || latest.getState() == State.FAILED
          || !latest.getApplication().equals(status.getApplication())) {
        return latest;
      }
      if (wish == Wish.KILL) {
        // A job that was frozen, or whose master had to be killed, still has them.
        new Unfinished(keep, job, job.request()).releaseBuckets();
      }
      markOrphaned(latest, wish, Optional.empty());
      if (job.replaceStatus(latest, version)) {
        return latest;
      }
    }
  }

  private void killApplication(JobRecord job, String application)
      throws IOException, InterruptedException {
    Yarn client = yarn();
    try {
      queries.ask(() -> client.kill(application), TIME_TO_STOP);
    } catch (YarnQueries.NoAnswerException e) {
      throw new IOException(
          ("Job %s has not stopped yet: neither its master nor the ResourceManager answers (%s)."
                  + " The request is in its record, and a master that reads it stops.")
              .formatted(job.id(), e.getMessage()),
          e);
    }
  }

  /** Changes the most workers of a job. Any that are too many leave when their step ends. */
  public void resize(JobRecord job, int workers) throws IOException {
    Status status = job.status();
    if (status.getState() == State.SUCCEEDED) {
      throw refuse(job, status, "resized");
    }
    job.changeControl(control -> Control.newBuilder(control).setWorkers(workers).build());
  }

  /** Whether no application runs or waits in a YARN queue; or, for the empty name, in any. */
  public boolean isIdle(String queue) throws IOException, InterruptedException {
    return yarn().isIdle(queue);
  }

  private static IOException refuse(JobRecord job, Status status, String change) {
    return new IOException(
        "Job %s cannot be %s: its state is %s"
            .formatted(job.id(), change, States.word(status.getState())));
  }

  private Yarn yarn() throws IOException, InterruptedException {
    if (yarn == null) {
      yarn = new Yarn(source.configuration());
    }
    return yarn;
  }

  @Override
  public void close() throws IOException {
    queries.close();
    if (yarn != null) {
      yarn.close();
    }
  }
}
