package org.freefactory.scheduler;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.freefactory.buckets.Pieces;
import org.freefactory.scheduler.Scheduler.Verdict;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A thousand workers, on simulated time, that fail, crash, stall, fall silent and lose replies. One
 * host fails everything. What each step queues depends only on its name.
 */
class SimulationTest {
  private static final int WORKERS = 1000;
  private static final int HOSTS = 50;
  private static final int LEVELS = 4;
  private static final String BAD_HOST = "host-7";

  private record Event(long time, long serial, Runnable action) {}

  private final PriorityQueue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::time).thenComparingLong(Event::serial));
  private final Steps<String> steps = new Steps<>(new NewStep<>(0, "s", List.of()));
  private final Set<String> finished = new HashSet<>();
  private final Set<String> gone = new HashSet<>();
  private final int[] unfinishedAt = new int[LEVELS];
  private long now;
  private long serial;
  private int overtaken;
  private int silenced;
  private boolean badHostRested;
  private Random random;
  private final Scheduler<String> scheduler =
      new Scheduler<>(
          steps,
          new Policy(12, false, Optional.of(Duration.ofSeconds(2)), Duration.ofSeconds(5)),
          () -> Instant.ofEpochMilli(now));

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void keepsLevelRuleAndOutputOrder(long seed) {
    random = new Random(seed);
    List<String> expected = new ArrayList<>();
    enumerate(new NewStep<>(0, "s", List.of()), expected);
    IntStream.range(0, WORKERS).forEach(worker -> hire());
    after(1000, this::sweep);
    while (scheduler.verdict() == Verdict.UNFINISHED) {
      Event event = events.remove();
      now = event.time();
      assertThat(now).as("simulated time").isLessThan(3_600_000);
      event.action().run();
    }
    assertThat(scheduler.verdict()).isEqualTo(Verdict.SUCCEEDED);
    assertThat(expected).hasSizeGreaterThan(100_000);
    assertThat(steps.inOrder().stream().map(Task::work).toList()).isEqualTo(expected);
    assertThat(finished).hasSameSizeAs(expected);
    assertThat(overtaken).as("attempts that lost to a backup").isPositive();
    assertThat(silenced).isPositive();
    assertThat(badHostRested).isTrue();
  }

  /** The independent answer: depth first, with how many steps each level will ever have. */
  private void enumerate(NewStep<String> step, List<String> order) {
    order.add(step.work());
    unfinishedAt[step.level()]++;
    queuedBy(step.level(), step.work()).forEach(child -> enumerate(child, order));
  }

  private static List<NewStep<String>> queuedBy(int level, String name) {
    Random own = new Random(name.hashCode());
    long depth = name.chars().filter(c -> c == '.').count();
    int count = depth == 0 ? 3000 : depth < 3 ? own.nextInt(13) : 0;
    List<NewStep<String>> queued = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int childLevel = Math.min(level + own.nextInt(3), LEVELS - 1);
      queued.add(new NewStep<>(childLevel, name + "." + i, List.of(place(own.nextInt(HOSTS)))));
    }
    return queued;
  }

  private void hire() {
    String name = "worker-" + serial;
    Place place = place(random.nextInt(HOSTS));
    after(random.nextInt(2000), () -> poll(name, place));
  }

  private void poll(String worker, Place place) {
    scheduler.heard(worker, place);
    scheduler.handBack(worker, OptionalLong.empty());
    Deque<Attempt<String>> batch = new ArrayDeque<>(scheduler.offer(worker));
    for (Attempt<String> attempt : batch) {
      for (int lower = 0; lower < attempt.task().level(); lower++) {
        assertThat(unfinishedAt[lower]).as("unfinished steps of a lower level").isZero();
      }
    }
    if (batch.isEmpty() || random.nextInt(200) == 0) {
      after(500, () -> poll(worker, place));
    } else {
      runNext(worker, place, batch);
    }
  }

  private void runNext(String worker, Place place, Deque<Attempt<String>> batch) {
    int fate = random.nextInt(1000);
    if (batch.isEmpty()) {
      poll(worker, place);
    } else if (fate < 3) {
      scheduler.soleAttempt(worker).ifPresent(scheduler::failed);
      replace(worker);
    } else if (fate >= 5) {
      int millis = fate < 10 ? 4500 : 1 + random.nextInt(60);
      after(millis, () -> report(worker, place, batch, Duration.ofMillis(millis)));
    }
  }

  private void report(String worker, Place place, Deque<Attempt<String>> batch, Duration took) {
    if (gone.contains(worker)) {
      return;
    }
    scheduler.heard(worker, place);
    Attempt<String> attempt = batch.remove();
    Task<String> step = attempt.task();
    if (scheduler.attempt(worker, attempt.id()).isEmpty()) {
      overtaken++;
    } else if (place.host().equals(BAD_HOST) || random.nextInt(25) == 0) {
      scheduler.failed(attempt);
    } else {
      assertThat(finished.add(step.work())).as("first success of %s", step.work()).isTrue();
      unfinishedAt[step.level()]--;
      scheduler.succeeded(
          attempt, new Success<>(queuedBy(step.level(), step.work()), Pieces.NONE), took);
    }
    runNext(worker, place, batch);
  }

  private void sweep() {
    List<String> silent = scheduler.silentWorkers();
    silenced += silent.size();
    silent.forEach(this::replace);
    badHostRested |= scheduler.restingHosts().contains(BAD_HOST);
    after(1000, this::sweep);
  }

  private void replace(String worker) {
    gone.add(worker);
    scheduler.leave(worker);
    hire();
  }

  private void after(int millis, Runnable action) {
    events.add(new Event(now + millis, serial++, action));
  }

  private static Place place(int host) {
    return new Place("host-" + host, "rack-" + host / 10);
  }
}
