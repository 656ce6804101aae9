package org.freefactory.console.jobs;

import java.io.IOException;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.freefactory.job.JobRecord;
import org.freefactory.job.States;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.LevelCount;
import org.freefactory.job.wire.ReadKind;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.KeepPaths;
import org.freefactory.reads.FileStates;
import org.freefactory.scheduler.LevelProgress;
import org.freefactory.submit.JobClient;
import org.jspecify.annotations.Nullable;

/**
 * What {@code ff job list} and {@code show} tell of a job, and how {@code --json} prints it.
 *
 * @param changes why steps of earlier jobs were not reused
 * @param tools the programs that its commands ran; only {@code show} looks them up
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
    Map<String, String> environment,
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
    List<String> changes,
    List<Tool> tools,
    List<String> problems,
    String application,
    String record,
    List<JobSummary> madeFrom) {

  /**
   * A program on a node.
   *
   * @param sha256 null if it is too large to be hashed
   */
  public record Tool(String path, @Nullable String sha256) {}

  /** Describes a job for a list. */
  public static JobSummary of(JobClient client, JobRecord job)
      throws IOException, InterruptedException {
    return of(client, job, List.of(), List.of());
  }

  /** Describes a job in full. */
  static JobSummary of(JobClient client, JobRecord job, List<JobSummary> madeFrom)
      throws IOException, InterruptedException {
    List<Tool> tools =
        job.reads().stream()
            .flatMap(set -> set.getReads().stream())
            .filter(read -> read.getKind() == ReadKind.PROGRAM && FileStates.isContent(read))
            .map(read -> new Tool(read.getPath(), FileStates.sha256(read).orElse(null)))
            .distinct()
            .sorted(Comparator.comparing(Tool::path))
            .toList();
    return of(client, job, tools, madeFrom);
  }

  private static JobSummary of(
      JobClient client, JobRecord job, List<Tool> tools, List<JobSummary> madeFrom)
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
        new TreeMap<>(request.getEnvironment()),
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
        status.getChanges(),
        tools,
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
