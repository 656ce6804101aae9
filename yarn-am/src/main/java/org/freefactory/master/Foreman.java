package org.freefactory.master;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.freefactory.buckets.Wire;
import org.freefactory.job.WorkCalls;
import org.freefactory.job.wire.Outcome;
import org.freefactory.job.wire.PiecesPage;
import org.freefactory.job.wire.PiecesRequest;
import org.freefactory.job.wire.Poll;
import org.freefactory.job.wire.Report;
import org.freefactory.job.wire.Status;
import org.freefactory.scheduler.Attempt;
import org.freefactory.scheduler.Place;
import org.freefactory.scheduler.Scheduler;
import org.freefactory.scheduler.Scheduler.Verdict;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Where workers' calls and the cluster's news meet the scheduler.
 *
 * <p>Its monitor guards the scheduler, the crew and the ledger. Idle workers wait on it for steps,
 * and the master's own thread for the end.
 */
final class Foreman {
  private static final Logger LOG = LoggerFactory.getLogger(Foreman.class);

  /** So many workers in a row fail to start before the job does. */
  private static final int MOST_FAILED_STARTS = 8;

  /** A step whose workers fall silent this often is itself the cause. */
  private static final int MOST_SILENCES = 5;

  private static final Loss SILENCE = Loss.blameless("it fell silent");

  /** An attempt to be made, with the digest of its buckets. */
  record Offer(Attempt<Work> attempt, String buckets) {}

  /** The answer to a poll. */
  record Decision(List<Offer> offers, boolean cancel, boolean exit) {
    static final Decision EXIT = new Decision(List.of(), false, true);
  }

  private final Scheduler<Work> scheduler;
  private final Ledger ledger;
  private final Judge judge;
  private final Crew crew;
  private final Map<Integer, Integer> silences = new HashMap<>();
  private int failedStarts;
  private boolean stopped;
  private String problem = "";

  Foreman(Scheduler<Work> scheduler, Ledger ledger, Judge judge, int workers) {
    this.scheduler = scheduler;
    this.ledger = ledger;
    this.judge = judge;
    crew = new Crew(scheduler, workers);
  }

  synchronized Decision poll(Poll poll) throws InterruptedException {
    String worker = poll.getWorker();
    if (crew.isStarting(worker)) {
      failedStarts = 0;
    }
    if (isOver() || !crew.heard(worker)) {
      return Decision.EXIT;
    }
    for (Report report : poll.getReports()) {
      scheduler.attempt(worker, report.getAttempt()).ifPresent(a -> settle(a, report.getOutcome()));
    }
    Long running = poll.getRunning();
    scheduler.handBack(worker, running == null ? OptionalLong.empty() : OptionalLong.of(running));
    if (poll.getLeaving()) {
      crew.dismiss(worker);
    }
    wakeIfDue();
    return running == null
        ? awaitWork(worker)
        : new Decision(List.of(), scheduler.attempt(worker, running).isEmpty(), isOver());
  }

  private Decision awaitWork(String worker) throws InterruptedException {
    long deadline = System.nanoTime() + WorkCalls.HEARTBEAT.toNanos();
    while (!isOver() && crew.heard(worker)) {
      if (crew.isSurplus(worker)) {
        crew.dismiss(worker);
        break;
      }
      List<Offer> offers =
          scheduler.offer(worker).stream()
              .map(attempt -> new Offer(attempt, ledger.buckets().digest(attempt.task())))
              .toList();
      if (!offers.isEmpty() || deadline - System.nanoTime() <= 0) {
        return new Decision(offers, false, false);
      }
      NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
    return Decision.EXIT;
  }

  /** A bucket's bytes stay the same for as long as an attempt that was given it is live. */
  synchronized PiecesPage pieces(PiecesRequest request) throws IOException {
    if (scheduler.attempt(request.getWorker(), request.getAttempt()).isEmpty()) {
      throw new IOException("The attempt is no longer needed");
    }
    return ledger.buckets().page(Wire.bucket(request.getBucket()), request.getFrom());
  }

  /** If the books cannot be kept, they no longer match the scheduler, so the job stops. */
  private void settle(Attempt<Work> attempt, Outcome outcome) {
    try {
      if (!stopped) {
        judge.settle(attempt, outcome);
      }
    } catch (IOException | RuntimeException e) {
      LOG.error("Cannot record step {}", attempt.task().number(), e);
      fail("Cannot record step " + attempt.task().number() + ": " + e.getMessage());
    }
  }

  synchronized void hire(String worker, Place place) {
    crew.hire(worker, place);
  }

  /**
   * Notes that a worker's process is gone.
   *
   * @param diagnostics what there is to say if it never started
   */
  synchronized void lost(String worker, Loss loss, String diagnostics) {
    if (isOver() || crew.placeOf(worker).isEmpty()) {
      return;
    }
    LOG.warn("Lost the worker {}: {}", worker, loss.reason());
    if (loss.blamesStep() && crew.isStarting(worker)) {
      String host = crew.placeOf(worker).orElseThrow().host();
      crew.failedToStart(worker);
      if (++failedStarts >= MOST_FAILED_STARTS && !crew.hasProspects()) {
        fail("Workers cannot start. The last, on " + host + ", said: " + diagnostics.strip());
      }
    } else {
      scheduler.soleAttempt(worker).ifPresent(attempt -> charge(attempt, loss));
    }
    crew.dismiss(worker);
    wakeIfDue();
  }

  private void charge(Attempt<Work> attempt, Loss loss) {
    boolean repeated =
        loss.equals(SILENCE)
            && silences.merge(attempt.task().number(), 1, Integer::sum) >= MOST_SILENCES;
    if (loss.blamesStep() || repeated) {
      String reason =
          repeated ? "its worker fell silent " + MOST_SILENCES + " times" : loss.reason();
      settle(attempt, Outcome.newBuilder().setReason(reason).setPermanent(repeated).build());
    }
  }

  synchronized void resize(int workers) {
    crew.limit(workers);
  }

  /** Gives up on silent workers, and says what the job needs now. */
  synchronized Staffing staffing() {
    for (String worker : crew.missing()) {
      lost(
          worker, crew.isStarting(worker) ? new Loss(true, "it never called") : SILENCE, "nothing");
    }
    return new Staffing(
        isOver() ? 0 : crew.vacancies(),
        crew.takeDismissed(),
        crew.vacancies() > 0 ? scheduler.hostsInDemand() : List.of(),
        scheduler.restingHosts(),
        1 - (float) ledger.steps().left() / ledger.steps().size());
  }

  synchronized Status.Builder describe(Status.Builder status) {
    return ledger
        .describe(status)
        .setWorkers(isOver() ? 0 : crew.size())
        .setFailedSteps(judge.failedSteps())
        .setProblem(problem);
  }

  /** Returns whether the job is over, as soon as it is or the time is up. */
  synchronized boolean awaitEnd(Duration patience) throws InterruptedException {
    long deadline = System.nanoTime() + patience.toNanos();
    while (!isOver() && deadline - System.nanoTime() > 0) {
      NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
    return isOver();
  }

  /** Accepts no more reports, and returns how the job stands. */
  synchronized Verdict stop() {
    stopped = true;
    notifyAll();
    return problem.isEmpty() ? scheduler.verdict() : Verdict.FAILED;
  }

  synchronized void fail(String reason) {
    problem = reason;
    stop();
  }

  private boolean isOver() {
    return stopped || scheduler.verdict() != Verdict.UNFINISHED;
  }

  private void wakeIfDue() {
    if (scheduler.hasWaitingSteps() || isOver()) {
      notifyAll();
    }
  }
}
