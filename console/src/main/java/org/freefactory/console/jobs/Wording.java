package org.freefactory.console.jobs;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.freefactory.console.Words;
import org.freefactory.job.JobId;
import org.freefactory.job.States;
import org.freefactory.job.wire.FailedStep;
import org.freefactory.job.wire.LevelCount;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.text.Printable;

/** Puts a job's status into words. */
public final class Wording {
  private static final int LOG_LINES = 15;

  private Wording() {}

  static int done(Status status) {
    return status.getLevels().stream().mapToInt(LevelCount::getDone).sum();
  }

  static int total(Status status) {
    return status.getLevels().stream()
        .mapToInt(n -> n.getDone() + n.getRunning() + n.getWaiting() + n.getFailed())
        .sum();
  }

  public static String time(long millis) {
    Duration time = Duration.ofMillis(millis);
    if (time.toMinutes() == 0) {
      return String.format(Locale.ROOT, "%.1f s", millis / 1000.0);
    }
    return time.toHours() == 0
        ? time.toMinutes() + " min " + time.toSecondsPart() + " s"
        : time.toHours() + " h " + time.toMinutesPart() + " min";
  }

  static String success(JobId job, Status status) {
    String source = status.getReusedJob() == null ? "" : " from job " + status.getReusedJob();
    return "Job %s succeeded: %s, %s reused%s."
        .formatted(job, Words.count(done(status), "step"), status.getReusedSteps(), source);
  }

  /**
   * Says why a job that has stopped has no output, and what to do.
   *
   * @param words how a command line names the job
   */
  static String failure(JobId job, String words, Status status) {
    String thaw = "'ff job thaw " + words + "' goes on from here.";
    if (status.getState() != State.FAILED) {
      return "Job " + job + " was " + States.word(status.getState()) + ". " + thaw;
    }
    List<String> lines = new ArrayList<>(List.of("Job " + job + " failed."));
    lines.addAll(causes(status));
    boolean hopeless =
        status.getFailedSteps().stream().anyMatch(FailedStep::getPermanent)
            || status.getPermanent();
    String advice = hopeless ? "mend the cause, and submit the job again." : thaw;
    lines.add("'ff job logs " + words + "' has the whole logs; " + advice);
    return String.join("\n", lines);
  }

  /** The lines on a job's problem and its failed steps. */
  static List<String> causes(Status status) {
    List<String> lines = new ArrayList<>();
    status.getProblem().lines().map(Wording::safe).forEach(lines::add);
    for (FailedStep step : status.getFailedSteps()) {
      lines.add(
          "Step %s (level %s), input '%s', failed on %s after %s: %s"
              .formatted(
                  step.getStep(),
                  step.getLevel(),
                  Printable.of(step.getInput()),
                  step.getHost(),
                  Words.count(step.getAttempts(), "attempt"),
                  Printable.of(step.getReason())));
      List<String> log = step.getLogTail().lines().toList();
      log.stream()
          .skip(Math.max(0, log.size() - LOG_LINES))
          .forEach(line -> lines.add("  | " + safe(line)));
    }
    int unlisted =
        status.getLevels().stream().mapToInt(LevelCount::getFailed).sum()
            - status.getFailedSteps().size();
    if (unlisted > 0) {
      lines.add(Words.count(unlisted, "more step") + " failed.");
    }
    return lines;
  }

  private static String safe(String line) {
    return Printable.of(line.replace("\t", "  "));
  }
}
