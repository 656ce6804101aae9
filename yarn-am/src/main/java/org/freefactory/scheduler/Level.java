package org.freefactory.scheduler;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.freefactory.scheduler.Task.State;
import org.jspecify.annotations.Nullable;

/**
 * The steps of one level: which wait, near what, and how long the finished ones took.
 *
 * <p>A fresh step stands in several queues. When it leaves one, it stays in the others until it
 * reaches their front, where it is passed over.
 */
final class Level<W> {
  /** A batch should keep a worker busy for about this long. */
  private static final long BATCH_NANOS = Duration.ofMillis(250).toNanos();

  private static final int LARGEST_BATCH = 256;

  private final int number;
  private final Map<State, Integer> counts = new EnumMap<>(State.class);
  private final Deque<Task<W>> anywhere = new ArrayDeque<>();
  private final Map<String, Deque<Task<W>>> byHost = new HashMap<>();
  private final Map<String, Deque<Task<W>>> byRack = new HashMap<>();
  private final Set<Task<W>> suspects = new LinkedHashSet<>();
  private long timedSteps;
  private long totalNanos;
  private long recentNanos = BATCH_NANOS;

  Level(int number) {
    this.number = number;
  }

  void add(Task<W> task) {
    tally(task.state, 1);
    enqueue(task);
  }

  void move(Task<W> task, State next) {
    if (task.state == State.SUSPECT) {
      suspects.remove(task);
    }
    tally(task.state, -1);
    tally(next, 1);
    task.state = next;
    if (next == State.FRESH) {
      enqueue(task);
    } else if (next == State.SUSPECT) {
      suspects.add(task);
    }
  }

  private void enqueue(Task<W> task) {
    anywhere.add(task);
    for (Place place : task.near()) {
      byHost.computeIfAbsent(place.host(), host -> new ArrayDeque<>()).add(task);
      byRack.computeIfAbsent(place.rack(), rack -> new ArrayDeque<>()).add(task);
    }
  }

  Optional<Task<W>> firstSuspect(Predicate<Task<W>> suitable) {
    return suspects.stream().filter(suitable).findFirst();
  }

  /** Returns a fresh step whose data is on the host, or else in the rack, or else anywhere. */
  Optional<Task<W>> nearestFresh(Place place) {
    return firstFresh(byHost.get(place.host()))
        .or(() -> firstFresh(byRack.get(place.rack())))
        .or(() -> firstFresh(anywhere));
  }

  private Optional<Task<W>> firstFresh(@Nullable Deque<Task<W>> queue) {
    if (queue == null) {
      return Optional.empty();
    }
    while (!queue.isEmpty() && queue.element().state != State.FRESH) {
      queue.remove();
    }
    return Optional.ofNullable(queue.peek());
  }

  /** The hosts that hold data of waiting steps, those with the most first. */
  List<String> hostsInDemand() {
    return byHost.entrySet().stream()
        .filter(queue -> firstFresh(queue.getValue()).isPresent())
        .sorted(Comparator.comparingInt(queue -> -queue.getValue().size()))
        .map(Map.Entry::getKey)
        .toList();
  }

  void noteRunTime(Duration took) {
    timedSteps++;
    totalNanos += took.toNanos();
  }

  void notePace(Duration took) {
    recentNanos = (3 * recentNanos + took.toNanos()) / 4;
  }

  /** Nothing until a step has finished. */
  Optional<Duration> meanTime() {
    return timedSteps == 0
        ? Optional.empty()
        : Optional.of(Duration.ofNanos(totalNanos / timedSteps));
  }

  /** Quick steps go out in batches, which shrink towards the end so that no worker is left idle. */
  int batchSize(int workers) {
    long byTime = Math.min(BATCH_NANOS / Math.max(recentNanos, 1), LARGEST_BATCH);
    return (int) Math.max(1, Math.min(byTime, count(State.FRESH) / (2L * workers)));
  }

  int waiting() {
    return count(State.FRESH) + count(State.SUSPECT);
  }

  /** Steps that are waiting or running. */
  int open() {
    return waiting() + count(State.RUNNING);
  }

  boolean hasFailures() {
    return count(State.FAILED) > 0;
  }

  LevelProgress progress() {
    return new LevelProgress(
        number,
        count(State.DONE),
        count(State.RUNNING),
        waiting() + count(State.PARKED),
        count(State.FAILED));
  }

  private int count(State state) {
    return counts.getOrDefault(state, 0);
  }

  private void tally(State state, int change) {
    counts.merge(state, change, Integer::sum);
  }
}
