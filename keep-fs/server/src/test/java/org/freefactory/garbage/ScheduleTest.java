package org.freefactory.garbage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ScheduleTest {
  @Test
  void routineThatRanOutOfMemoryRunsAgain() {
    AtomicInteger runs = new AtomicInteger();
    try (Errands errands = new Errands()) {
      errands.repeat(
          Duration.ofMillis(1),
          "count",
          () -> {
            if (runs.incrementAndGet() == 1) {
              throw new OutOfMemoryError("Java heap space");
            }
          });

      await().untilAsserted(() -> assertThat(runs).hasValueGreaterThan(1));
    }
  }
}
