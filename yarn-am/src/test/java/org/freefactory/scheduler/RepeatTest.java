package org.freefactory.scheduler;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.freefactory.buckets.Pieces;
import org.freefactory.manifest.FileContent;
import org.freefactory.scheduler.Scheduler.Verdict;
import org.freefactory.step.Bucket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The first step writes a bucket that all others read, and writes other bytes when it is lost. */
class RepeatTest {
  private final Steps<String> steps = new Steps<>(new NewStep<>(0, "writer", List.of()));
  private final Scheduler<String> scheduler =
      new Scheduler<>(
          steps, new Policy(2, true, Optional.empty(), Duration.ofDays(1)), InstantSource.system());
  private int workers;

  @ParameterizedTest
  @ValueSource(strings = {"child", "other child"})
  void stepWaitsUntilTheOneThatQueuedItHasSeenTheNewBytes(String queuedThen) {
    succeed(take("writer"), "old", "planner");
    succeed(take("planner"), "", "child");
    scheduler.missed(take("child"), List.of(steps.get(0)));
    succeed(take("writer"), "new", "planner");

    Attempt<String> planner = take("planner");
    assertThat(offer()).isEmpty();
    assertThat(steps.progress()).contains(new LevelProgress(1, 0, 1, 1, 0));
    succeed(planner, "", queuedThen);
    succeed(take(queuedThen), "");
    assertThat(scheduler.verdict()).isEqualTo(Verdict.SUCCEEDED);
  }

  @Test
  void failuresOnTheOldBytesAreForgotten() {
    succeed(take("writer"), "old", "failed", "suspect", "unlucky");
    Attempt<String> failed = take("failed");
    Attempt<String> suspect = take("suspect");
    Attempt<String> unlucky = take("unlucky");
    scheduler.failedForGood(failed);
    scheduler.failed(suspect);
    scheduler.missed(unlucky, List.of(steps.get(0)));
    succeed(take("writer"), "new", "failed", "suspect", "unlucky");

    assertThat(steps.progress()).contains(new LevelProgress(1, 0, 0, 3, 0));
    assertThat(steps.inOrder()).allMatch(step -> step.failures() == 0);
  }

  private List<Attempt<String>> offer() {
    String worker = "worker-" + workers++;
    scheduler.heard(worker, new Place("host", "rack"));
    return scheduler.offer(worker);
  }

  private Attempt<String> take(String expected) {
    List<Attempt<String>> offered = offer();
    assertThat(offered).map(attempt -> attempt.task().work()).containsExactly(expected);
    return offered.get(0);
  }

  private void succeed(Attempt<String> attempt, String bytes, String... readers) {
    Pieces.Builder pieces = new Pieces.Builder(1);
    pieces.add(0, 0, DigestUtils.sha256(bytes));
    List<NewStep<String>> queued =
        Stream.of(readers)
            .map(name -> new NewStep<>(1, name, List.of(new Bucket(0, 0)), List.of()))
            .toList();
    scheduler.succeeded(
        attempt, new Success<>(queued, pieces.build(FileContent.EMPTY)), Duration.ofSeconds(1));
  }
}
