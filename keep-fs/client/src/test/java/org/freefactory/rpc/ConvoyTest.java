package org.freefactory.rpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ConvoyTest {
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final AtomicInteger inCompany = new AtomicInteger();

  @AfterEach
  void stop() {
    threads.shutdownNow();
  }

  @Test
  void callThatFindsTheWayFreeGoesAlone() throws IOException {
    Convoy<Integer, String> convoy = new Convoy<>(ConvoyTest::answer, this::answerAll);

    for (int number = 1; number < 5; number++) {
      assertThat(convoy.call(number)).isEqualTo("#" + number);
    }
    assertThat(inCompany).hasValue(0);
  }

  @Test
  void everyThreadGetsItsOwnReplyOrFailure() throws Exception {
    crowd(new Convoy<>(ConvoyTest::answer, this::answerAll));
  }

  @Test
  void callsGoAloneWhenTheirSharedRequestFails() throws Exception {
    crowd(
        new Convoy<>(
            ConvoyTest::answer,
            numbers -> {
              inCompany.addAndGet(numbers.size());
              throw new IOException("no such call");
            }));
  }

  @Test
  void callsThatHangHoldUpNoOther() throws Exception {
    Semaphore hanging = new Semaphore(0);
    Convoy<Integer, String> convoy =
        new Convoy<>(
            number -> {
              if (number < 0) {
                hanging.acquireUninterruptibly();
              }
              return "#" + number;
            },
            this::answerAll);
    List<Future<String>> slow =
        List.of(threads.submit(() -> convoy.call(-1)), threads.submit(() -> convoy.call(-2)));
    await().until(() -> hanging.getQueueLength() == 2);

    assertThat(convoy.call(1)).isEqualTo("#1");

    hanging.release(2);
    assertThat(slow.get(0).get() + slow.get(1).get()).isEqualTo("#-1#-2");
  }

  private void crowd(Convoy<Integer, String> convoy) throws Exception {
    List<Future<String>> replies = new ArrayList<>();
    for (int number = 0; number < 500; number++) {
      int own = number;
      replies.add(threads.submit(() -> convoy.call(own)));
    }
    for (int number = 0; number < replies.size(); number++) {
      Future<String> reply = replies.get(number);
      if (number % 7 == 0) {
        assertThatThrownBy(reply::get).hasRootCauseMessage("no " + number);
      } else {
        assertThat(reply.get()).isEqualTo("#" + number);
      }
    }
    assertThat(inCompany).hasPositiveValue();
  }

  private static String answer(int number) throws IOException {
    LockSupport.parkNanos(2_000_000);
    if (number % 7 == 0) {
      throw new IOException("no " + number);
    }
    return "#" + number;
  }

  private List<String> answerAll(List<Integer> numbers) {
    inCompany.addAndGet(numbers.size());
    return numbers.stream().map(number -> number % 7 == 0 ? null : "#" + number).toList();
  }
}
