package org.freefactory.errands;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ErrandsTest {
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

  @Test
  void failedErrandIsTriedAnewButFinishedOneIsNot() {
    AtomicInteger runs = new AtomicInteger();
    Callable<Integer> work =
        () -> {
          if (runs.incrementAndGet() == 1) {
            throw new IOException("not yet");
          }
          return runs.get();
        };
    try (Errands errands = new Errands()) {
      Callable<Optional<Integer>> ask =
          () -> Optional.ofNullable(errands.poll("id", Integer.class, work));

      assertThatThrownBy(() -> await().until(ask, Optional::isPresent)).hasMessage("not yet");
      assertThat(await().until(ask, Optional::isPresent)).hasValue(2);
      assertThat(await().until(ask, Optional::isPresent)).hasValue(2);
    }
  }
}
