package org.freefactory.worker;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.apache.commons.lang3.exception.ExceptionUtils;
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
  private final BucketInput buckets;
  private final AttemptBlocks stored;
  private final long began = System.nanoTime();

  /** When the step proper began. Fetching for all of the node's steps is not its own time. */
  private volatile @Nullable Duration readyAt;

  private volatile @Nullable String stopReason;
  private volatile Duration stoppedAt = Duration.ZERO;

  Execution(Workplace workplace, String worker, Assignment assignment) {
    this.workplace = workplace;
    this.assignment = assignment;
    buckets = new BucketInput(workplace, worker, assignment);
    stored = new AttemptBlocks(workplace);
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
    } catch (Exception | Error e) {
      outcome = buckets.loss().map(this::missed).orElseGet(() -> failure(e));
    } finally {
      StandardStreams.restore();
    }
    Thread.interrupted();
    outcome.setLog(outcome.getResult() == null ? log.finishFailed() : log.finish());
    outcome.setNanos(age().toNanos());
    if (outcome.getResult() != null && outcome.getResult().getReadSet() != null) {
      outcome.setView(workplace.commands().view());
    }
    outcome.setBegan(System.currentTimeMillis() - age().toMillis());
    return outcome;
  }

  private Outcome compute(FunctionRunner function) throws IOException, InterruptedException {
    Tree files = workplace.files(assignment.getFiles());
    Precedents precedents = new Precedents(workplace);
    Optional<Result> earlier = precedents.match(files, assignment.getPrecedents());
    if (earlier.isPresent()) {
      return Outcome.newBuilder().setResult(earlier.get()).setReused(true).build();
    }
    workplace.fetchCommonFiles();
    readyAt = age();
    try (RunningStep step = new RunningStep(workplace, assignment, files, buckets, stored, log)) {
      function.run(step);
      // A function that swallows a loss or its interrupt may have left its work half done.
      if (buckets.loss().isPresent()) {
        throw buckets.loss().get().cause();
      }
      if (stopReason != null) {
        return failure("");
      }
      // Hashing the tools that it used is not the step's own time either.
      readyAt = null;
      Outcome outcome = step.finish();
      outcome.setChange(precedents.change());
      return outcome;
    }
  }

  private Outcome missed(BucketInput.Loss loss) {
    Outcome outcome = failure("scratch was lost. " + loss.cause().getMessage());
    try {
      outcome.setLostBlocks(buckets.survey(loss.block()));
    } catch (IOException e) {
      outcome.setLostBlocks(List.of(loss.block().toString()));
    }
    return outcome;
  }

  private Outcome failure(Throwable thrown) {
    // A stream, a lambda or another thread may have wrapped it.
    Throwable permanent = ExceptionUtils.throwableOfType(thrown, PermanentFailureException.class);
    if (permanent != null) {
      Outcome outcome = failure(String.valueOf(permanent.getMessage()));
      outcome.setPermanent(stopReason == null);
      return outcome;
    }
    if (thrown instanceof OutOfMemoryError) {
      return failure("it ran out of memory (" + thrown.getMessage() + "). Raise --memory");
    }
    boolean worded = thrown.getClass() == IOException.class && thrown.getMessage() != null;
    if (!worded && stopReason == null) {
      thrown.printStackTrace(log.printer());
    }
    return failure(worded ? String.valueOf(thrown.getMessage()) : thrown.toString());
  }

  private Outcome failure(String cause) {
    String reason = Optional.ofNullable(stopReason).orElse(cause);
    String brief = reason.substring(0, Math.min(reason.length(), LONGEST_REASON));
    return Outcome.newBuilder().setReason(brief).setNanos(age().toNanos()).build();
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

  /** The master holds the blocks of a step that ends sooner. */
  void holdBlocks() {
    if (age().toMillis() >= workplace.invitation().getHoldMillis()) {
      stored.hold();
    }
  }

  private Duration age() {
    return Duration.ofNanos(System.nanoTime() - began);
  }
}
