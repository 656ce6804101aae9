package org.freefactory.scheduler;

import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.freefactory.scheduler.Task.State;

/**
 * Hands steps to workers, and keeps track of their attempts. Not safe for use by several threads.
 *
 * <p>An attempt is live from {@link #offer} until it succeeds, fails, is handed back, loses its
 * worker, is overtaken by another attempt at the same step, or sees its buckets change. Only a live
 * attempt can be reported, so exactly one attempt at each step counts.
 *
 * @param <W> what a step is to the caller
 */
public final class Scheduler<W> {
  /** How the job stands. */
  public enum Verdict {
    UNFINISHED,
    SUCCEEDED,
    FAILED
  }

  private static final class Worker<W> {
    final Place place;
    final List<Attempt<W>> attempts = new ArrayList<>();
    long lastHeard;
    long lastBusy;

    Worker(Place place, long now) {
      this.place = place;
      lastHeard = now;
      lastBusy = now;
    }
  }

  private final Steps<W> steps;
  private final Policy policy;
  private final InstantSource clock;
  private final Hosts hosts;
  private final Map<String, Worker<W>> workers = new HashMap<>();

  /** Oldest first. */
  private final Map<Long, Attempt<W>> live = new LinkedHashMap<>();

  private long nextId;

  public Scheduler(Steps<W> steps, Policy policy, InstantSource clock) {
    this.steps = steps;
    this.policy = policy;
    this.clock = clock;
    hosts = new Hosts(clock);
  }

  public Verdict verdict() {
    Level<W> level = steps.level();
    if (policy.keepGoing() ? level.hasFailures() && level.open() == 0 : steps.hasFailures()) {
      return Verdict.FAILED;
    }
    return steps.left() == 0 ? Verdict.SUCCEEDED : Verdict.UNFINISHED;
  }

  /** Notes a sign of life from a worker, which joins if it is new. */
  public void heard(String name, Place place) {
    if (workers.putIfAbsent(name, new Worker<>(place, clock.millis())) == null) {
      hosts.joined(place.host());
    }
    worker(name).lastHeard = clock.millis();
  }

  /** Returns what an idle worker should run next, in order; possibly nothing. */
  public List<Attempt<W>> offer(String name) {
    Worker<W> worker = worker(name);
    if (verdict() != Verdict.UNFINISHED
        || !worker.attempts.isEmpty()
        || hosts.isResting(worker.place.host())) {
      return List.of();
    }
    Level<W> level = steps.level();
    Optional<Task<W>> alone =
        level.waiting() == 0
            ? straggler()
            : level.firstSuspect(task -> mayRetry(task, worker.place.host()));
    if (alone.isPresent()) {
      begin(alone.get(), name);
    } else {
      for (int room = level.batchSize(workers.size()); room > 0; room--) {
        steps.nextFresh(worker.place).ifPresent(task -> begin(task, name));
      }
    }
    return List.copyOf(worker.attempts);
  }

  private boolean mayRetry(Task<W> task, String host) {
    return !task.failedOn.contains(host) || !hosts.hasSoundHostBesides(Set.copyOf(task.failedOn));
  }

  /** The oldest lone attempt, if it has run for twice as long as its finished peers took. */
  private Optional<Task<W>> straggler() {
    Optional<Duration> mean = steps.level().meanTime();
    if (policy.backupAfter().isEmpty() || mean.isEmpty()) {
      return Optional.empty();
    }
    long patience = Math.max(policy.backupAfter().get().toMillis(), 2 * mean.get().toMillis());
    return live.values().stream()
        .takeWhile(attempt -> clock.millis() - attempt.began() > patience)
        .map(Attempt::task)
        .filter(task -> steps.levelOf(task) == steps.level())
        .filter(task -> task.attempts.size() == 1 && task.failures() < policy.attempts())
        .findFirst();
  }

  private void begin(Task<W> task, String name) {
    Worker<W> worker = worker(name);
    Attempt<W> attempt = new Attempt<>(nextId++, task, name, worker.place, clock.millis());
    live.put(attempt.id(), attempt);
    worker.attempts.add(attempt);
    task.add(attempt);
    steps.move(task, State.RUNNING);
  }

  /** Looks up a live attempt of this worker's. */
  public Optional<Attempt<W>> attempt(String worker, long id) {
    return Optional.ofNullable(live.get(id)).filter(attempt -> attempt.worker().equals(worker));
  }

  /**
   * Accepts a live attempt's result, and ends any other attempt at its step.
   *
   * @param took how long the worker was at it
   */
  public void succeeded(Attempt<W> attempt, Success<W> success, Duration took) {
    hosts.succeeded(attempt.place().host());
    if (attempt.task().number() > 0) {
      steps.levelOf(attempt.task()).noteRunTime(took);
    }
    reused(attempt, success, took);
  }

  /** Like {@link #succeeded}, for an attempt that says nothing of how long steps take to run. */
  public void reused(Attempt<W> attempt, Success<W> success, Duration took) {
    end(attempt);
    attempt.task().attempts.forEach(this::end);
    steps.levelOf(attempt.task()).notePace(took);
    attempt.task().doneBeforeAttempt = nextId;
    steps.complete(attempt.task(), success).forEach(stale -> stale.attempts.forEach(this::end));
  }

  /**
   * Takes back, at no cost, a live attempt that could not read its buckets.
   *
   * @param writers the finished steps whose pieces are gone, which run again first
   */
  public void missed(Attempt<W> attempt, List<Task<W>> writers) {
    withdraw(attempt, State.FRESH);
    writers.forEach(steps::reopen);
  }

  /** Counts a live attempt against its step. Returns whether the step has now failed for good. */
  public boolean failed(Attempt<W> attempt) {
    Task<W> task = attempt.task();
    task.noteFailure(attempt.place().host());
    hosts.failed(attempt.place().host(), task.number());
    withdraw(attempt, State.SUSPECT);
    // While another attempt at the step is running, there is still hope.
    if (task.failures() >= policy.attempts() && task.attempts.isEmpty()) {
      steps.move(task, State.FAILED);
    }
    return task.state == State.FAILED;
  }

  /** Fails a live attempt's step for good, whatever attempts it has left. */
  public void failedForGood(Attempt<W> attempt) {
    attempt.task().noteFailure(attempt.place().host());
    attempt.task().attempts.forEach(this::end);
    steps.move(attempt.task(), State.FAILED);
  }

  /** Takes back, at no cost, all of a worker's attempts but the one that it is running. */
  public void handBack(String name, OptionalLong running) {
    for (Attempt<W> attempt : List.copyOf(worker(name).attempts)) {
      if (!running.equals(OptionalLong.of(attempt.id()))) {
        withdraw(attempt, State.FRESH);
      }
    }
  }

  /** The attempt to blame if the worker has crashed. There is none if it had several. */
  public Optional<Attempt<W>> soleAttempt(String name) {
    return Optional.ofNullable(workers.get(name))
        .filter(worker -> worker.attempts.size() == 1)
        .map(worker -> worker.attempts.get(0));
  }

  /**
   * Forgets a worker, at no cost to its steps. They next run one at a time, so that one that
   * crashes its worker is found out.
   */
  public void leave(String name) {
    Worker<W> worker = workers.get(name);
    if (worker != null) {
      List.copyOf(worker.attempts).forEach(attempt -> withdraw(attempt, State.SUSPECT));
      workers.remove(name);
      hosts.left(worker.place.host());
    }
  }

  /** Counts a worker that died before it could join against its host. */
  public void failedToStart(String host) {
    hosts.failed(host, -1 - nextId++);
  }

  private void withdraw(Attempt<W> attempt, State waiting) {
    Task<W> task = attempt.task();
    end(attempt);
    if (task.attempts.isEmpty()) {
      steps.move(task, task.failures() == 0 ? waiting : State.SUSPECT);
    }
  }

  private void end(Attempt<W> attempt) {
    if (live.remove(attempt.id()) == null) {
      throw new IllegalStateException("Attempt " + attempt.id() + " has already ended");
    }
    Worker<W> worker = worker(attempt.worker());
    worker.attempts.remove(attempt);
    worker.lastBusy = clock.millis();
    attempt.task().remove(attempt);
  }

  /** The workers that have gone unheard for too long, and should be made to {@link #leave}. */
  public List<String> silentWorkers() {
    long limit = clock.millis() - policy.silence().toMillis();
    return workers.keySet().stream().filter(name -> worker(name).lastHeard < limit).toList();
  }

  /** How long the worker has had nothing to do. */
  public Duration idleTime(String name) {
    Worker<W> worker = workers.get(name);
    boolean idle = worker != null && worker.attempts.isEmpty();
    return Duration.ofMillis(idle ? clock.millis() - worker(name).lastBusy : 0);
  }

  /** The hosts that get no steps for now, because everything fails there. */
  public Set<String> restingHosts() {
    return hosts.resting();
  }

  /** The hosts where new workers would find the most data. */
  public List<String> hostsInDemand() {
    return steps.level().hostsInDemand();
  }

  /** How many steps are running or could be. */
  public int openSteps() {
    return steps.level().open();
  }

  /** Whether some step could be handed out now. */
  public boolean hasWaitingSteps() {
    return steps.level().waiting() > 0;
  }

  private Worker<W> worker(String name) {
    Worker<W> worker = workers.get(name);
    if (worker == null) {
      throw new IllegalStateException("The worker " + name + " has not joined");
    }
    return worker;
  }
}
