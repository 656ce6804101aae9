package org.freefactory.master;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.job.Limits;
import org.freefactory.job.Logs;
import org.freefactory.job.wire.FailedStep;
import org.freefactory.job.wire.Outcome;
import org.freefactory.job.wire.Result;
import org.freefactory.scheduler.Attempt;
import org.freefactory.scheduler.Scheduler;
import org.freefactory.scheduler.Success;
import org.freefactory.scheduler.Task;
import org.freefactory.step.PermanentFailureException;

/** Enters the outcome of a live attempt in both the ledger and the scheduler. */
final class Judge {
  /** The status tells of so many failed steps; the journal has them all. */
  private static final int MOST_LISTED = 20;

  /** After so many losses of one step's scratch, more count against the steps that read it. */
  private static final int MOST_LOSSES = 5;

  private record Listed(Task<Work> task, FailedStep step, Logs.Name log) {}

  private final Scheduler<Work> scheduler;
  private final Ledger ledger;
  private final Limits limits;
  private final List<Listed> failed = new ArrayList<>();
  private final Map<Integer, Integer> losses = new HashMap<>();

  Judge(Scheduler<Work> scheduler, Ledger ledger, Limits limits) {
    this.scheduler = scheduler;
    this.ledger = ledger;
    this.limits = limits;
  }

  void settle(Attempt<Work> attempt, Outcome outcome) throws IOException {
    Result result = outcome.getResult();
    if (result != null) {
      succeed(attempt, outcome, ledger.success(attempt.task(), result));
    } else if (outcome.getLostBlocks().isEmpty()) {
      fail(attempt, outcome);
    } else {
      miss(attempt, outcome);
    }
  }

  private void succeed(Attempt<Work> attempt, Outcome outcome, Success<Work> success)
      throws IOException {
    try {
      ledger.checkRoom(attempt.task(), success, limits);
    } catch (PermanentFailureException e) {
      outcome.setResult(null);
      outcome.setReason(e.getMessage());
      outcome.setPermanent(true);
      fail(attempt, outcome);
      return;
    }
    ledger.recordSuccess(attempt, outcome, success);
    Duration took = Duration.ofNanos(outcome.getNanos());
    if (outcome.getReused()) {
      scheduler.reused(attempt, success, took);
    } else {
      scheduler.succeeded(attempt, success, took);
    }
  }

  private void miss(Attempt<Work> attempt, Outcome outcome) throws IOException {
    List<Task<Work>> writers =
        ledger.buckets().writersOf(attempt.task(), outcome.getLostBlocks()).stream()
            .filter(attempt::followsSuccessOf)
            .toList();
    for (Task<Work> writer : writers) {
      if (losses.getOrDefault(writer.number(), 0) >= MOST_LOSSES) {
        outcome.setLostBlocks(List.of());
        outcome.setReason(
            "step %s has run again %s times, and still its %s"
                .formatted(writer.number(), MOST_LOSSES, outcome.getReason()));
        fail(attempt, outcome);
        return;
      }
    }
    writers.forEach(writer -> losses.merge(writer.number(), 1, Integer::sum));
    ledger.record(attempt, outcome, writers);
    scheduler.missed(attempt, writers);
  }

  private void fail(Attempt<Work> attempt, Outcome outcome) throws IOException {
    ledger.record(attempt, outcome, List.of());
    if (outcome.getPermanent()) {
      scheduler.failedForGood(attempt);
    } else if (!scheduler.failed(attempt)) {
      return;
    }
    Task<Work> step = attempt.task();
    failed.removeIf(listed -> listed.task().equals(step) || !listed.task().hasFailed());
    if (failed.size() < MOST_LISTED) {
      FailedStep summary =
          new FailedStep(
              step.number(),
              step.level(),
              step.work().input(),
              attempt.place().host(),
              step.failures(),
              outcome.getReason(),
              outcome.getLog(),
              outcome.getPermanent());
      failed.add(
          new Listed(step, summary, new Logs.Name(step.number(), ledger.run(), attempt.id())));
    }
  }

  List<FailedStep> failedSteps() {
    return failed.stream()
        .filter(listed -> listed.task().hasFailed())
        .map(Listed::step)
        .sorted(Comparator.comparingInt(FailedStep::getStep))
        .toList();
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
