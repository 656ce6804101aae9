package org.freefactory.scheduler;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.apache.commons.codec.digest.DigestUtils;
import org.freefactory.buckets.Pieces;
import org.freefactory.manifest.FileContent;
import org.freefactory.scheduler.Scheduler.Verdict;
import org.freefactory.step.Bucket;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Jobs with a shuffle at every level, whose scratch keeps getting lost and whose master keeps being
 * replaced by one that replays part of the journal. What a step writes and queues depends on its
 * name and its buckets' bytes; a fickle step's also depends on chance.
 */
class LossSimulationTest {
  private static final int LEVELS = 6;
  private static final int BUCKETS = 12;
  private static final int WORKERS = 12;
  private static final int TROUBLED_TURNS = 3000;
  private static final NewStep<String> FIRST = new NewStep<>(0, "s", List.of());

  /** What one success saw and did. */
  private record Run(String seen, List<NewStep<String>> queued, SortedMap<Integer, String> wrote) {}

  private final List<Consumer<Steps<String>>> journal = new ArrayList<>();
  private final Map<Integer, Run> runs = new HashMap<>();
  private final Set<Integer> lost = new HashSet<>();
  private final List<Attempt<String>> running = new ArrayList<>();
  private final Map<Long, String> seenBy = new HashMap<>();
  private Steps<String> steps;
  private Scheduler<String> scheduler;
  private Random random;
  private boolean fickle;
  private long now;
  private int reopened;
  private int repeats;

  static LongStream seeds() {
    return LongStream.rangeClosed(1, 20);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void steadyStepsGiveWhatTheyGiveWithoutTrouble(long seed) {
    simulate(seed, 0);
    List<Run> calm = steps.inOrder().stream().map(step -> runs.get(step.number())).toList();
    simulate(seed, TROUBLED_TURNS);
    assertThat(steps.inOrder().stream().map(step -> runs.get(step.number()))).isEqualTo(calm);
    assertThat(repeats).as("only the steps whose scratch was lost ran again").isEqualTo(reopened);
    assertThat(reopened).isPositive();
    assertThat(steps.size()).isEqualTo(calm.size());
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void fickleStepsEndWithOneRunOfEachThatAllOthersAgreeWith(long seed) {
    fickle = true;
    simulate(seed, TROUBLED_TURNS);
    List<Task<String>> order = steps.inOrder();
    for (Task<String> step : order) {
      assertThat(step.isDone()).isTrue();
      StringBuilder expected = new StringBuilder();
      for (Bucket bucket : step.buckets()) {
        order.stream()
            .filter(writer -> writer.level() == bucket.level())
            .forEach(writer -> expected.append(piece(writer, bucket)));
      }
      assertThat(runs.get(step.number()).seen()).as(step.work()).isEqualTo(expected.toString());
    }
    List<String> queued = new ArrayList<>(List.of(FIRST.work()));
    order.forEach(step -> runs.get(step.number()).queued().forEach(c -> queued.add(c.work())));
    assertThat(order).map(Task::work).containsExactlyInAnyOrderElementsOf(queued);
    assertThat(steps.pieces())
        .isEqualTo(order.stream().mapToInt(step -> runs.get(step.number()).wrote().size()).sum());
    assertThat(steps.progress().stream().mapToInt(LevelProgress::done).sum())
        .isEqualTo(order.size());
    assertThat(steps.size()).as("with the discarded steps").isGreaterThan(order.size());
  }

  private void simulate(long seed, int troubledTurns) {
    random = new Random(seed);
    journal.clear();
    startMaster();
    for (int turn = 0; scheduler.verdict() == Verdict.UNFINISHED; turn++) {
      assertThat(turn).as("turns").isLessThan(200_000);
      now += 10;
      poll("worker-" + random.nextInt(WORKERS));
      if (!running.isEmpty() && random.nextInt(3) > 0) {
        report(running.remove(random.nextInt(running.size())));
      }
      if (turn < troubledTurns && random.nextInt(40) == 0) {
        runs.keySet().stream().filter(step -> random.nextInt(8) == 0).forEach(lost::add);
      }
      if (turn < troubledTurns && random.nextInt(200) == 0) {
        journal.subList(Math.max(0, journal.size() - random.nextInt(4)), journal.size()).clear();
        startMaster();
      }
    }
    assertThat(scheduler.verdict()).isEqualTo(Verdict.SUCCEEDED);
  }

  private void startMaster() {
    steps = new Steps<>(FIRST);
    runs.clear();
    running.clear();
    reopened = 0;
    repeats = 0;
    journal.forEach(entry -> entry.accept(steps));
    Policy policy = new Policy(99, false, Optional.of(Duration.ofMillis(50)), Duration.ofDays(1));
    scheduler = new Scheduler<>(steps, policy, () -> Instant.ofEpochMilli(now));
  }

  /** An attempt reads its buckets as soon as it has them, and reports much later. */
  private void poll(String worker) {
    scheduler.heard(worker, new Place(worker, "rack"));
    for (Attempt<String> attempt : scheduler.offer(worker)) {
      assertThat(steps.progress())
          .filteredOn(level -> level.level() < attempt.task().level())
          .allMatch(level -> level.running() + level.waiting() == 0);
      boolean backup = attempt.task().attempts.size() > 1;
      if (!backup && attempt.task().failures() == 0) {
        for (Task<String> up = attempt.task().parent; up != null; up = up.parent) {
          assertThat(up.isDone()).as("%s, above %s", up.work(), attempt.task().work()).isTrue();
        }
      }
      running.add(attempt);
      seenBy.put(
          attempt.id(),
          attempt.task().buckets().stream()
              .flatMap(bucket -> steps.writers(bucket).stream().map(step -> piece(step, bucket)))
              .collect(joining()));
    }
  }

  private void report(Attempt<String> attempt) {
    if (scheduler.attempt(attempt.worker(), attempt.id()).isEmpty()) {
      return;
    }
    List<Task<String>> missed =
        attempt.task().buckets().stream()
            .flatMap(bucket -> steps.writers(bucket).stream())
            .filter(step -> lost.contains(step.number()))
            .distinct()
            .toList();
    if (!missed.isEmpty()) {
      miss(attempt, missed.stream().filter(attempt::followsSuccessOf).toList());
    } else if (random.nextInt(30) == 0) {
      scheduler.failed(attempt);
    } else {
      succeed(attempt);
    }
  }

  private void miss(Attempt<String> attempt, List<Task<String>> writers) {
    List<Integer> numbers = writers.stream().map(Task::number).toList();
    reopened += numbers.size();
    journal.add(
        replayed -> {
          reopened += numbers.size();
          numbers.forEach(number -> replayed.reopen(replayed.get(number)));
        });
    scheduler.missed(attempt, writers);
  }

  private void succeed(Attempt<String> attempt) {
    int number = attempt.task().number();
    Run run = run(attempt.task(), seenBy.get(attempt.id()));
    Pieces.Builder pieces = new Pieces.Builder(run.wrote().size());
    run.wrote().forEach((bucket, text) -> pieces.add(bucket, 0, DigestUtils.sha256(text)));
    Success<String> success = new Success<>(run.queued(), pieces.build(FileContent.EMPTY));
    lost.remove(number);
    repeats += runs.put(number, run) == null ? 0 : 1;
    journal.add(
        replayed -> {
          repeats += runs.put(number, run) == null ? 0 : 1;
          replayed.complete(replayed.get(number), success);
        });
    scheduler.succeeded(attempt, success, Duration.ofMillis(20));
  }

  private Run run(Task<String> step, String seen) {
    boolean byChance = fickle && step.work().hashCode() % 4 != 3;
    Random own = new Random(byChance ? random.nextLong() : (step.work() + seen).hashCode());
    SortedMap<Integer, String> wrote = new TreeMap<>();
    for (int count = own.nextInt(4); count > 0; count--) {
      wrote.put(own.nextInt(BUCKETS), own.nextInt(1000) + " ");
    }
    long depth = step.work().chars().filter(c -> c == '.').count();
    List<NewStep<String>> queued = new ArrayList<>();
    for (int i = depth == 0 ? 60 : depth < 3 ? own.nextInt(3) : 0; i > 0; i--) {
      int level = step.level() + own.nextInt(LEVELS - step.level());
      List<Bucket> buckets = new ArrayList<>();
      for (int count = level == 0 ? 0 : own.nextInt(3); count > 0; count--) {
        buckets.add(new Bucket(own.nextInt(level), own.nextInt(BUCKETS)));
      }
      queued.add(new NewStep<>(level, step.work() + "." + i, buckets, List.of()));
    }
    return new Run(seen, queued, wrote);
  }

  private String piece(Task<String> writer, Bucket bucket) {
    return runs.get(writer.number()).wrote().getOrDefault(bucket.number(), "");
  }
}
