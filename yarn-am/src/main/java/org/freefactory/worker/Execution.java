package org.freefactory.worker;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import org.freefactory.job.Logs;
import org.freefactory.job.wire.Assignment;
import org.freefactory.job.wire.Outcome;
import org.freefactory.job.wire.Result;
import org.freefactory.manifest.Tree;
import org.freefactory.step.PermanentFailureException;
import org.jspecify.annotations.Nullable;

/** One attempt in a worker, from its assignment to its outcome. Other threads may stop it. */
final class Execution {
  /** A step that outlasts its interrupt by this long can be ended only with its worker. */
  private static final Duration GRACE = Duration.ofSeconds(5);

  /** A quicker step's log can wait for its report. */
  private static final Duration QUICK = Duration.ofSeconds(1);

  private static final int LONGEST_REASON = 2000;

  private final Workplace workplace;
  private final Assignment assignment;
  private final AttemptLog log;
  private final long began = System.nanoTime();

  /** When the step proper began. Fetching for all of the node's steps is not its own time. */
  private volatile @Nullable Duration readyAt;

  private volatile @Nullable String stopReason;
  private volatile Duration stoppedAt = Duration.ZERO;

  Execution(Workplace workplace, Assignment assignment) {
    this.workplace = workplace;
    this.assignment = assignment;
    int run = workplace.invitation().getRun();
    log = new AttemptLog(workplace.logs(), new Logs.Name(assignment.getStep(), run, attempt()));
  }

  long attempt() {
    return assignment.getAttempt();
  }

  /** Runs the step, or finds that it need not. Whatever goes wrong becomes the outcome. */
  Outcome run(FunctionRunner function) {
    Outcome outcome;
    StandardStreams.sendTo(log);
    try {
      outcome = compute(function);
    } catch (PermanentFailureException e) {
      outcome = failure(String.valueOf(e.getMessage()));
      outcome.setPermanent(stopReason == null);
    } catch (OutOfMemoryError e) {
      outcome = failure("it ran out of memory (" + e.getMessage() + "). Raise --memory");
    } catch (Exception | Error e) {
      boolean worded = e.getClass() == IOException.class && e.getMessage() != null;
      if (!worded && stopReason == null) {
        e.printStackTrace(log.printer());
      }
      outcome = failure(worded ? String.valueOf(e.getMessage()) : e.toString());
    } finally {
      StandardStreams.restore();
    }
    Thread.interrupted();
    outcome.setLog(outcome.getResult() == null ? log.finishFailed() : log.finish());
    outcome.setNanos(age().toNanos());
    return outcome;
  }

  private Outcome compute(FunctionRunner function) throws IOException, InterruptedException {
    Tree files = workplace.files(assignment.getFiles());
    Optional<Result> earlier = new Precedents(workplace).match(files, assignment.getPrecedents());
    if (earlier.isPresent()) {
      return new Outcome(earlier.get(), "", false, true, "", 0L, 0L, 0L);
    }
    workplace.fetchCommonFiles();
    readyAt = age();
    try (RunningStep step = new RunningStep(workplace, assignment, files, log.printer())) {
      function.run(step);
      // A function that swallows its interrupt may have left its work half done.
      return stopReason == null ? step.finish() : failure("");
    }
  }

  private Outcome failure(String cause) {
    String reason = Optional.ofNullable(stopReason).orElse(cause);
    String brief = reason.substring(0, Math.min(reason.length(), LONGEST_REASON));
    return new Outcome(null, brief, false, false, "", age().toNanos(), 0L, 0L);
  }

  boolean isOverdue(long timeoutMillis) {
    Duration ready = readyAt;
    return timeoutMillis > 0 && ready != null && age().minus(ready).toMillis() > timeoutMillis;
  }

  /** Makes the attempt fail for this reason. Returns false if it had been stopped already. */
  boolean stop(String reason) {
    if (stopReason != null) {
      return false;
    }
    stoppedAt = age();
    stopReason = reason;
    return true;
  }

  boolean isStuck() {
    return stopReason != null && age().minus(stoppedAt).compareTo(GRACE) > 0;
  }

  /** The outcome of an attempt that is stuck. */
  Outcome abandon() {
    Outcome outcome = failure("");
    outcome.setLog(log.tail());
    return outcome;
  }

  void publishLog() {
    if (age().compareTo(QUICK) > 0) {
      log.publish();
    }
  }

  private Duration age() {
    return Duration.ofNanos(System.nanoTime() - began);
  }
}
