package org.freefactory.master;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.freefactory.scheduler.NewStep;
import org.freefactory.scheduler.Place;
import org.freefactory.scheduler.Policy;
import org.freefactory.scheduler.Scheduler;
import org.freefactory.scheduler.Steps;
import org.junit.jupiter.api.Test;

class CrewTest {
  private static final Place PLACE = new Place("host", "/rack");

  private final Crew crew =
      new Crew(
          new Scheduler<>(
              new Steps<>(new NewStep<>(0, "first", List.of())),
              new Policy(1, false, Optional.empty(), Duration.ofSeconds(30)),
              () -> Instant.EPOCH),
          8);

  @Test
  void spareWorkerFollowsTheFirstOnesCall() {
    assertThat(crew.vacancies()).isEqualTo(1);
    crew.hire("first", PLACE);
    crew.heard("first");

    await().atMost(Duration.ofMinutes(1)).until(() -> crew.vacancies() == 1);
    crew.hire("spare", PLACE);
    assertThat(crew.vacancies()).isZero();
  }

  @Test
  void firstWorkerThatNeverCallsDoesNotHoldTheSpareBack() {
    crew.hire("first", PLACE);

    await().atMost(Duration.ofMinutes(1)).until(() -> crew.vacancies() == 1);
  }
}
