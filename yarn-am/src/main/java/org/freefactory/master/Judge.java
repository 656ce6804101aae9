package org.freefactory.master;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.freefactory.job.JobSettings;
import org.freefactory.job.Logs;
import org.freefactory.job.wire.FailedStep;
import org.freefactory.job.wire.Outcome;
import org.freefactory.job.wire.Result;
import org.freefactory.scheduler.Attempt;
import org.freefactory.scheduler.NewStep;
import org.freefactory.scheduler.Scheduler;
import org.freefactory.scheduler.Task;

/** Enters the outcome of a live attempt in both the ledger and the scheduler. */
final class Judge {
  /** The status tells of so many failed steps; the journal has them all. */
  private static final int MOST_LISTED = 20;

  private record Listed(FailedStep step, Logs.Name log) {}

  private final Scheduler<Work> scheduler;
  private final Ledger ledger;
  private final int maxSteps;
  private final List<Listed> failed = new ArrayList<>();

  Judge(Scheduler<Work> scheduler, Ledger ledger, int maxSteps) {
    this.scheduler = scheduler;
    this.ledger = ledger;
    this.maxSteps = maxSteps;
  }

  void settle(Attempt<Work> attempt, Outcome outcome) throws IOException {
    Result result = outcome.getResult();
    if (result == null) {
      fail(attempt, outcome);
    } else if (!ledger.hasRoomFor(result, maxSteps)) {
      outcome.setResult(null);
      outcome.setReason(JobSettings.tooManySteps(maxSteps));
      outcome.setPermanent(true);
      fail(attempt, outcome);
    } else {
      List<NewStep<Work>> queued = ledger.queuedBy(attempt.task(), result);
      ledger.record(attempt, outcome);
      Duration took = Duration.ofNanos(outcome.getNanos());
      if (outcome.getReused()) {
        scheduler.reused(attempt, queued, took);
      } else {
        scheduler.succeeded(attempt, queued, took);
      }
    }
  }

  private void fail(Attempt<Work> attempt, Outcome outcome) throws IOException {
    ledger.record(attempt, outcome);
    if (outcome.getPermanent()) {
      scheduler.failedForGood(attempt);
    } else if (!scheduler.failed(attempt)) {
      return;
    }
    Task<Work> step = attempt.task();
    if (failed.size() < MOST_LISTED) {
      FailedStep summary =
          new FailedStep(
              step.number(),
              step.level(),
              step.work().input(),
              attempt.place().host(),
              step.failures(),
              outcome.getReason(),
              outcome.getLog());
      failed.add(new Listed(summary, new Logs.Name(step.number(), ledger.run(), attempt.id())));
    }
  }

  List<FailedStep> failedSteps() {
    return failed.stream().map(Listed::step).toList();
  }

  /** Adds what had been published of the logs of steps whose workers died. */
  void recoverLogs(Logs logs) throws IOException {
    for (Listed listed : failed) {
      if (listed.step().getLogTail().isEmpty()) {
        logs.tail(listed.log()).ifPresent(listed.step()::setLogTail);
      }
    }
  }
}
