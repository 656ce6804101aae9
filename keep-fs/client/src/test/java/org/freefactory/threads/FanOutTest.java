package org.freefactory.threads;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class FanOutTest {
  @Test
  void everyItemIsDoneOnce() throws IOException {
    Queue<Integer> done = new ConcurrentLinkedQueue<>();

    FanOut.forEach(List.of(1, 2, 3, 4, 5), 2, "counting", done::add);

    assertThat(done).containsExactlyInAnyOrder(1, 2, 3, 4, 5);
  }

  @Test
  void failureOfTheEarliestItemIsThrownThoughItComesLast() {
    AtomicBoolean thirdBegun = new AtomicBoolean();
    // With two threads, the third item begins only once the second has failed.
    FanOut.Task<Integer> task =
        item -> {
          if (item == 1) {
            await().untilTrue(thirdBegun);
          } else if (item == 3) {
            thirdBegun.set(true);
          }
          throw new IOException("item " + item);
        };

    assertThatThrownBy(() -> FanOut.forEach(List.of(1, 2, 3), 2, "counting", task))
        .isExactlyInstanceOf(IOException.class)
        .hasMessage("item 1");
  }

  @Test
  void interruptIsNamedAndKept() {
    Thread.currentThread().interrupt();

    assertThatThrownBy(() -> FanOut.await(List.of(new CompletableFuture<>()), "counting"))
        .isInstanceOf(InterruptedIOException.class)
        .hasMessage("Interrupted while counting");
    assertThat(Thread.interrupted()).isTrue();
  }
}
