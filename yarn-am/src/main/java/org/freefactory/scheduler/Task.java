package org.freefactory.scheduler;

import java.util.List;
import java.util.stream.Stream;

/** The scheduler's record of one step. There are very many, so it is kept small. */
public final class Task<W> {
  enum State {
    /** Waiting, and may be handed out with others. */
    FRESH,
    /** Waiting after trouble, and is handed out alone. */
    SUSPECT,
    RUNNING,
    DONE,
    FAILED
  }

  private final int number;
  private final NewStep<W> step;

  State state = State.FRESH;

  /** Attempts under way: two while a backup runs. */
  List<Attempt<W>> attempts = List.of();

  /** The host of each attempt that failed. */
  List<String> failedOn = List.of();

  /** The steps that this one queued have consecutive numbers. */
  int firstChild;

  int children;

  Task(int number, NewStep<W> step) {
    this.number = number;
    this.step = step;
  }

  /** Steps are numbered from 0 as they are queued. */
  public int number() {
    return number;
  }

  public int level() {
    return step.level();
  }

  public W work() {
    return step.work();
  }

  /** How many attempts have failed through the step's own fault. */
  public int failures() {
    return failedOn.size();
  }

  List<Place> near() {
    return step.near();
  }

  void add(Attempt<W> attempt) {
    attempts = attempts.isEmpty() ? List.of(attempt) : List.of(attempts.get(0), attempt);
  }

  void remove(Attempt<W> attempt) {
    attempts = List.copyOf(attempts.stream().filter(other -> other.id() != attempt.id()).toList());
  }

  void noteFailure(String host) {
    failedOn = Stream.concat(failedOn.stream(), Stream.of(host)).toList();
  }
}
