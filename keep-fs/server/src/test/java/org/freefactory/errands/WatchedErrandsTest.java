package org.freefactory.errands;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.freefactory.health.wire.DrainReport;
import org.freefactory.health.wire.Headway;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class WatchedErrandsTest {
  @AutoClose private final WatchedErrands errands = new WatchedErrands();
  private final CountDownLatch release = new CountDownLatch(1);
  private final AtomicInteger begun = new AtomicInteger();
  private final AtomicInteger ended = new AtomicInteger();

  @Test
  void repeatedRequestFollowsOneRun() {
    await().until(() -> ask().equals(new Headway("working", 1L, 2L)));
    await().until(() -> ask() instanceof Headway);
    release.countDown();

    await().until(() -> ask() instanceof DrainReport);
    assertThat(begun).hasValue(1);
  }

  @Test
  void workThatNobodyAsksAboutIsCancelled() {
    await().until(() -> ask() instanceof Headway && begun.get() == 1);
    errands.abandonAfter(Duration.ofHours(1));
    await().until(() -> ask() instanceof Headway);
    assertThat(ended).hasValue(0);

    errands.abandonAfter(Duration.ZERO);
    await().until(() -> ended.get() == 1);
  }

  private Object ask() throws IOException {
    WatchedErrands.Work work =
        errand -> {
          begun.incrementAndGet();
          errand.begin("working", 2);
          errand.advance();
          try {
            release.await();
            return new DrainReport(true);
          } finally {
            ended.incrementAndGet();
          }
        };
    return errands.answer("request", work).getState();
  }
}
