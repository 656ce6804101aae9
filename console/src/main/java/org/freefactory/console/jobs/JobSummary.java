package org.freefactory.console.jobs;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.freefactory.job.JobRecord;
import org.freefactory.job.States;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.LevelCount;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.KeepPaths;
import org.freefactory.scheduler.LevelProgress;
import org.freefactory.submit.JobClient;
import org.jspecify.annotations.Nullable;

/**
 * What {@code ff job list} and {@code show} tell of a job, and how {@code --json} prints it.
 *
 * @param madeFrom the jobs that made its inputs; only {@code show} looks them up
 */
public record JobSummary(
    String id,
    String state,
    String function,
    String code,
    String origin,
    String commit,
    Map<String, String> knobs,
    String salt,
    String input,
    Map<String, String> shared,
    @Nullable String output,
    @Nullable String outputName,
    boolean scratch,
    String submitted,
    long elapsedMillis,
    long stepMillis,
    int workers,
    int steps,
    int stepsDone,
    int stepsReused,
    int stepsRepeated,
    int failedAttempts,
    List<LevelProgress> levels,
    long bytesRead,
    long bytesReadLocally,
    long bytesWritten,
    @Nullable String reusedJob,
    String whyNotReused,
    List<String> problems,
    String application,
    String record,
    List<JobSummary> madeFrom) {

  public static JobSummary of(JobClient client, JobRecord job, List<JobSummary> madeFrom)
      throws IOException, InterruptedException {
    Request request = job.request();
    Status status = client.status(job);
    Code code = request.getCode();
    long end =
        States.isActive(status.getState()) ? System.currentTimeMillis() : status.getUpdated();
    return new JobSummary(
        job.id().text(),
        States.word(status.getState()),
        code.getName(),
        code.getKey(),
        code.getOrigin(),
        code.getCommit(),
        new TreeMap<>(request.getKnobs()),
        request.getSalt(),
        request.getInput(),
        new TreeMap<>(request.getShared()),
        status.getOutput(),
        request.getOutputName(),
        request.getScratch(),
        Instant.ofEpochSecond(request.getSubmitted() / 1000).toString(),
        Math.max(0, end - request.getSubmitted()),
        status.getStepMillis(),
        status.getWorkers(),
        Wording.total(status),
        Wording.done(status),
        status.getReusedSteps(),
        status.getRepeatedSteps(),
        status.getFailedAttempts(),
        status.getLevels().stream().map(level -> progress(level, status.getState())).toList(),
        status.getBytesRead(),
        status.getBytesReadLocally(),
        status.getBytesWritten(),
        status.getReusedJob(),
        request.getWhyNotReused(),
        Wording.causes(status),
        status.getApplication(),
        KeepPaths.uri(job.path()),
        madeFrom);
  }

  /** A step that ran when its job stopped has to start again. */
  private static LevelProgress progress(LevelCount count, State state) {
    int running = States.isActive(state) ? count.getRunning() : 0;
    int waiting = count.getWaiting() + count.getRunning() - running;
    return new LevelProgress(
        count.getLevel(), count.getDone(), running, waiting, count.getFailed());
  }
}
