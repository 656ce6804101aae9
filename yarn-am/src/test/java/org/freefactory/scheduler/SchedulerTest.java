package org.freefactory.scheduler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.freefactory.buckets.Pieces;
import org.freefactory.scheduler.Scheduler.Verdict;
import org.junit.jupiter.api.Test;

/** Workers are called after their hosts: "a1" runs on host "a", and hosts a and b share a rack. */
class SchedulerTest {
  private static final Duration SECOND = Duration.ofSeconds(1);
  private static final Duration SILENCE = Duration.ofSeconds(30);
  private static final Policy USUAL = new Policy(3, false, Optional.of(SECOND), SILENCE);

  private final Steps<String> steps = new Steps<>(step(0, "first"));
  private Instant now = Instant.EPOCH;
  private Scheduler<String> scheduler;

  @Test
  void laterLevelWaitsForRetriedStep() {
    start(USUAL, List.of(step(2, "late"), step(1, "x"), step(1, "y")));
    Attempt<String> x = take("a1", "x");
    succeed(take("a2", "y"));
    assertThat(offer("a2")).isEmpty();
    scheduler.failed(x);
    Attempt<String> again = take("a2", "x");
    assertThat(offer("a1")).isEmpty();
    succeed(again);
    succeed(take("a1", "late"));
    assertThat(scheduler.verdict()).isEqualTo(Verdict.SUCCEEDED);
  }

  @Test
  void stepCannotQueueBelowItsLevel() {
    start(USUAL, levelOne(1));
    Attempt<String> attempt = take("a1", "0");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> scheduler.succeeded(attempt, queuing(List.of(step(0, "back"))), SECOND));
  }

  @Test
  void jobFailsWithTheLastAttempt() {
    start(USUAL, levelOne(2));
    assertThat(scheduler.failed(take("a1", "0"))).isFalse();
    assertThat(scheduler.failed(take("a1", "0"))).isFalse();
    assertThat(scheduler.failed(take("a1", "0"))).isTrue();
    assertThat(scheduler.verdict()).isEqualTo(Verdict.FAILED);
    assertThat(offer("a1")).isEmpty();
  }

  @Test
  void keepGoingFinishesTheLevelButNotTheNext() {
    start(
        new Policy(3, true, Optional.empty(), SILENCE),
        List.of(step(1, "bad"), step(1, "good"), step(2, "late")));
    scheduler.failedForGood(take("a1", "bad"));
    assertThat(scheduler.verdict()).isEqualTo(Verdict.UNFINISHED);
    succeed(take("a1", "good"));
    assertThat(scheduler.verdict()).isEqualTo(Verdict.FAILED);
    assertThat(offer("a1")).isEmpty();
  }

  @Test
  void retryGoesToAnotherHostWhileThereIsOne() {
    start(USUAL, levelOne(1));
    scheduler.heard("b1", place("b"));
    scheduler.failed(take("a1", "0"));
    assertThat(offer("a1")).isEmpty();
    scheduler.failed(take("b1", "0"));
    take("a1", "0");
  }

  @Test
  void lostWorkersCostNoAttempt() {
    start(new Policy(1, false, Optional.empty(), SILENCE), levelOne(1));
    for (int i = 0; i < 10; i++) {
      Attempt<String> lost = take("a" + i, "0");
      scheduler.leave("a" + i);
      assertThat(scheduler.attempt("a" + i, lost.id())).isEmpty();
    }
    assertThat(take("a1", "0").task().failures()).isZero();
  }

  @Test
  void hostThatFailsEverythingRestsUnlessItIsTheLast() {
    start(USUAL, levelOne(9));
    scheduler.heard("b1", place("b"));
    for (int i = 0; i < 3; i++) {
      scheduler.failed(take("a1", "" + i));
    }
    assertThat(scheduler.restingHosts()).containsExactly("a");
    assertThat(offer("a1")).isEmpty();
    scheduler.leave("b1");
    assertThat(scheduler.restingHosts()).isEmpty();
    scheduler.heard("b2", place("b"));
    assertThat(scheduler.restingHosts()).containsExactly("a");
    now = now.plus(Hosts.REST);
    take("a1", "3");
  }

  @Test
  void silentWorkerIsFoundOut() {
    start(USUAL, levelOne(2));
    take("a1", "0");
    now = now.plus(SILENCE).plusMillis(1);
    take("a2", "1");
    assertThat(scheduler.silentWorkers()).containsExactly("a1");
  }

  @Test
  void firstOfTwoAttemptsToFinishCounts() {
    start(USUAL, levelOne(2));
    Attempt<String> slow = take("a1", "0");
    succeed(take("a2", "1"));
    now = now.plusSeconds(2);
    assertThat(offer("a2")).isEmpty();
    now = now.plusMillis(1);
    Attempt<String> backup = take("a2", "0");
    assertThat(offer("a3")).isEmpty();
    succeed(backup);
    assertThat(scheduler.attempt("a1", slow.id())).isEmpty();
    assertThat(scheduler.verdict()).isEqualTo(Verdict.SUCCEEDED);
  }

  @Test
  void reusedStepsDoNotMakeARealOneLookSlow() {
    start(USUAL, levelOne(2));
    take("a1", "0");
    scheduler.reused(take("a2", "1"), queuing(List.of()), Duration.ZERO);
    now = now.plusSeconds(3600);
    assertThat(offer("a2")).isEmpty();
  }

  @Test
  void backupsCanBeTurnedOff() {
    start(new Policy(3, false, Optional.empty(), SILENCE), levelOne(2));
    take("a1", "0");
    succeed(take("a2", "1"));
    now = now.plusSeconds(3600);
    assertThat(offer("a2")).isEmpty();
  }

  @Test
  void workerGetsStepsOfItsHostThenOfItsRack() {
    start(
        USUAL, Stream.of("c", "b", "a").map(h -> new NewStep<>(1, h, List.of(place(h)))).toList());
    assertThat(scheduler.hostsInDemand()).containsExactlyInAnyOrder("a", "b", "c");
    succeed(take("a1", "a"));
    succeed(take("a1", "b"));
    assertThat(scheduler.hostsInDemand()).containsExactly("c");
    succeed(take("a1", "c"));
  }

  @Test
  void quickStepsGoInBatchesAndAfterACrashOneByOne() {
    start(USUAL, levelOne(1000));
    for (int i = 0; i < 20; i++) {
      offer("a1")
          .forEach(attempt -> scheduler.succeeded(attempt, queuing(List.of()), Duration.ZERO));
      if (steps.left() < 900) {
        break;
      }
    }
    List<Attempt<String>> batch = offer("a1");
    assertThat(batch).hasSizeGreaterThan(10);
    assertThat(scheduler.soleAttempt("a1")).isEmpty();
    scheduler.leave("a1");
    Attempt<String> alone = take("a2", batch.get(0).task().work());
    assertThat(scheduler.soleAttempt("a2")).contains(alone);
  }

  @Test
  void stepsOfALostReplyAreHandedOutAgain() {
    start(USUAL, levelOne(1));
    Attempt<String> lost = take("a1", "0");
    scheduler.handBack("a1", OptionalLong.of(lost.id()));
    assertThat(offer("a2")).isEmpty();
    scheduler.handBack("a1", OptionalLong.empty());
    assertThat(take("a2", "0").task().failures()).isZero();
  }

  private void start(Policy policy, List<NewStep<String>> queued) {
    scheduler = new Scheduler<>(steps, policy, () -> now);
    scheduler.succeeded(take("a1", "first"), queuing(queued), SECOND);
  }

  private List<Attempt<String>> offer(String worker) {
    scheduler.heard(worker, place(worker.substring(0, 1)));
    return scheduler.offer(worker);
  }

  private Attempt<String> take(String worker, String expected) {
    List<Attempt<String>> attempts = offer(worker);
    assertThat(attempts).extracting(attempt -> attempt.task().work()).containsExactly(expected);
    return attempts.get(0);
  }

  private void succeed(Attempt<String> attempt) {
    scheduler.succeeded(attempt, queuing(List.of()), SECOND);
  }

  private static Success<String> queuing(List<NewStep<String>> steps) {
    return new Success<>(steps, Pieces.NONE);
  }

  private static Place place(String host) {
    return new Place(host, host.equals("c") ? "far" : "near");
  }

  private static NewStep<String> step(int level, String name) {
    return new NewStep<>(level, name, List.of());
  }

  private static List<NewStep<String>> levelOne(int count) {
    return IntStream.range(0, count).mapToObj(i -> step(1, "" + i)).toList();
  }
}
