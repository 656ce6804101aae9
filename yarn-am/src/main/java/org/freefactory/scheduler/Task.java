package org.freefactory.scheduler;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;
import org.freefactory.buckets.Pieces;
import org.freefactory.step.Bucket;
import org.jspecify.annotations.Nullable;

/** The scheduler's record of one step. There are very many, so it is kept small. */
public final class Task<W> {
  enum State {
    /** Waiting, and may be handed out with others. */
    FRESH,
    /** Waiting after trouble, and is handed out alone. */
    SUSPECT,
    /** Waiting for a step above it that runs again, and may yet discard it. */
    PARKED,
    RUNNING,
    DONE,
    FAILED,
    /** No part of the job any more: the step that queued it ran again, and queued others. */
    DISCARDED
  }

  private final int number;
  private final NewStep<W> step;

  /** The step that queued it. */
  final @Nullable Task<W> parent;

  State state = State.FRESH;

  /** Attempts under way: two while a backup runs. */
  List<Attempt<W>> attempts = List.of();

  private volatile int handedOut;

  /** The host of each attempt that failed. */
  List<String> failedOn = List.of();

  /** The steps that this one queued have consecutive numbers. 0 until it has succeeded. */
  int firstChild;

  int children;

  /** Of its latest success. They stand, like its children, until another success replaces them. */
  Pieces pieces = Pieces.NONE;

  /** The id of the first attempt that was handed out after its latest success. */
  long doneBeforeAttempt;

  Task(int number, NewStep<W> step, @Nullable Task<W> parent) {
    this.parent = parent;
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

  public List<Bucket> buckets() {
    return step.buckets();
  }

  public Pieces pieces() {
    return pieces;
  }

  public boolean isDone() {
    return state == State.DONE;
  }

  public boolean hasFailed() {
    return state == State.FAILED;
  }

  /** Whether the step has ever succeeded, even if it now has to run again. */
  public boolean hasSucceeded() {
    return firstChild > 0;
  }

  /** How many attempts have failed through the step's own fault. */
  public int failures() {
    return failedOn.size();
  }

  /** Whether this is that step, wherever its data is thought to be. */
  boolean is(NewStep<W> other) {
    return level() == other.level()
        && work().equals(other.work())
        && buckets().equals(other.buckets());
  }

  /** Lists this step and all that came of it, depth first, given all steps by number. */
  List<Task<W>> withAllBelow(List<Task<W>> all) {
    List<Task<W>> ordered = new ArrayList<>();
    Deque<Task<W>> stack = new ArrayDeque<>(List.of(this));
    while (!stack.isEmpty()) {
      Task<W> task = stack.pop();
      ordered.add(task);
      for (int child = task.children - 1; child >= 0; child--) {
        stack.push(all.get(task.firstChild + child));
      }
    }
    return ordered;
  }

  List<Place> near() {
    return step.near();
  }

  /** Whether it has had more than one attempt. Any thread may ask. */
  public boolean isRepeated() {
    return handedOut > 1;
  }

  void add(Attempt<W> attempt) {
    handedOut = handedOut == 0 ? 1 : 2;
    attempts = attempts.isEmpty() ? List.of(attempt) : List.of(attempts.get(0), attempt);
  }

  void remove(Attempt<W> attempt) {
    attempts = List.copyOf(attempts.stream().filter(other -> other.id() != attempt.id()).toList());
  }

  void noteFailure(String host) {
    failedOn = Stream.concat(failedOn.stream(), Stream.of(host)).toList();
  }
}
