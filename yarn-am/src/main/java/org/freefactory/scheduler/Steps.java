package org.freefactory.scheduler;

import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.freefactory.buckets.Pieces;
import org.freefactory.scheduler.Task.State;
import org.freefactory.step.Bucket;
import org.jspecify.annotations.Nullable;

/**
 * All of a job's steps: by number, by level, and by who queued them.
 *
 * <p>A finished step may be {@linkplain #reopen reopened}, which takes the job back to its level.
 * Its next success replaces the last one. If it queues other steps than before, the old ones are
 * discarded, with all that came of them. Whenever that changes a bucket's bytes, the bucket's
 * readers start again. So every step that is running or done has seen its buckets as they are now.
 */
public final class Steps<W> {
  private static final Set<State> TRIED =
      Set.of(State.SUSPECT, State.RUNNING, State.DONE, State.FAILED);

  private final List<Task<W>> tasks = new ArrayList<>();
  private final NavigableMap<Integer, Level<W>> levels = new TreeMap<>();
  private final Shuffle<W> shuffle = new Shuffle<>(this::inOrder);
  private final Parking<W> parking = new Parking<>();
  private int current;
  private int highestReached;
  private int left;
  private int failed;
  private long pieces;

  /** Starts with the first step. */
  public Steps(NewStep<W> first) {
    add(first, null);
    current = first.level();
    highestReached = current;
  }

  /** How many steps have been queued, discarded ones too. */
  public int size() {
    return tasks.size();
  }

  /** How many steps have yet to succeed. */
  public int left() {
    return left;
  }

  /** How many pieces all buckets have together. */
  public long pieces() {
    return pieces;
  }

  public Task<W> get(int number) {
    return tasks.get(number);
  }

  /**
   * Marks a step as done and adds the steps that it queued. Called directly, it replays a journal:
   * the same successes and reopenings in the same order give the same numbers.
   *
   * @return the steps whose running attempts no longer count
   */
  public List<Task<W>> complete(Task<W> task, Success<W> success) {
    if (!isLeft(task.state) || task.level() > highestReached) {
      throw new IllegalStateException("Step " + task.number() + " cannot finish now");
    }
    if (success.queued().stream().anyMatch(step -> step.level() < task.level())) {
      throw new IllegalArgumentException("Step " + task.number() + " queued one below its level");
    }
    List<Task<W>> interrupted = new ArrayList<>();
    if (!hasQueued(task, success.queued())) {
      List<Task<W>> family = task.withAllBelow(tasks);
      for (Task<W> stale : family.subList(1, family.size())) {
        reset(stale, State.DISCARDED, interrupted);
        replacePieces(stale, Pieces.NONE, interrupted);
      }
      task.firstChild = tasks.size();
      task.children = success.queued().size();
      success.queued().forEach(child -> add(child, task));
    }
    replacePieces(task, success.pieces(), interrupted);
    move(task, State.DONE);
    while (level().open() == 0 && !level().hasFailures() && current < levels.lastKey()) {
      current = levels.tailMap(current, false).firstKey();
    }
    highestReached = Math.max(highestReached, current);
    return interrupted;
  }

  /** Whether an earlier success of the step queued just these. */
  public boolean hasQueued(Task<W> task, List<NewStep<W>> queued) {
    return task.hasSucceeded()
        && task.children == queued.size()
        && IntStream.range(0, task.children)
            .allMatch(child -> tasks.get(task.firstChild + child).is(queued.get(child)));
  }

  private void replacePieces(Task<W> writer, Pieces next, List<Task<W>> interrupted) {
    pieces += next.count() - writer.pieces.count();
    List<List<Task<W>>> affected = shuffle.replace(writer, next);
    // Until the job has been past the writer's level, no reader has started.
    if (highestReached > writer.level()) {
      affected.stream()
          .flatMap(List::stream)
          .filter(reader -> TRIED.contains(reader.state))
          .forEachOrdered(reader -> reset(reader, State.FRESH, interrupted));
    }
  }

  /** Makes a step that is done run again. */
  public void reopen(Task<W> task) {
    if (!task.isDone()) {
      throw new IllegalStateException("Step " + task.number() + " is not done");
    }
    reset(task, State.FRESH, new ArrayList<>());
    current = Math.min(current, task.level());
  }

  private void reset(Task<W> task, State next, List<Task<W>> interrupted) {
    if (task.state == State.RUNNING) {
      interrupted.add(task);
    }
    task.failedOn = List.of();
    move(task, next);
  }

  private void add(NewStep<W> step, @Nullable Task<W> parent) {
    Task<W> task = new Task<>(tasks.size(), step, parent);
    tasks.add(task);
    left++;
    levelOf(task).add(task);
    shuffle.addReader(task);
  }

  void move(Task<W> task, State next) {
    left += (isLeft(next) ? 1 : 0) - (isLeft(task.state) ? 1 : 0);
    failed += (next == State.FAILED ? 1 : 0) - (task.hasFailed() ? 1 : 0);
    if (task.isDone()) {
      parking.undone(task);
    }
    levelOf(task).move(task, next);
    if (!isLeft(next)) {
      parking.settled(task).forEach(parked -> move(parked, State.FRESH));
    }
  }

  /** Returns the fresh step that is nearest to a place, of those that may start now. */
  Optional<Task<W>> nextFresh(Place place) {
    Optional<Task<W>> next = level().nearestFresh(place);
    while (next.isPresent() && parking.park(next.get())) {
      move(next.get(), State.PARKED);
      next = level().nearestFresh(place);
    }
    return next;
  }

  private static boolean isLeft(State state) {
    return state != State.DONE && state != State.DISCARDED;
  }

  boolean hasFailures() {
    return failed > 0;
  }

  /** The only level whose steps may start. */
  Level<W> level() {
    return levels.computeIfAbsent(current, Level::new);
  }

  Level<W> levelOf(Task<W> task) {
    return levels.computeIfAbsent(task.level(), Level::new);
  }

  /** Lists, in step order, the steps that wrote to a bucket that some step was given. */
  public List<Task<W>> writers(Bucket bucket) {
    return shuffle.writers(bucket);
  }

  public List<LevelProgress> progress() {
    return levels.values().stream()
        .map(Level::progress)
        .filter(level -> level.done() + level.running() + level.waiting() + level.failed() > 0)
        .toList();
  }

  /** Lists the steps depth first by who queued them, which no timing can change. */
  public List<Task<W>> inOrder() {
    return tasks.get(0).withAllBelow(tasks);
  }
}
