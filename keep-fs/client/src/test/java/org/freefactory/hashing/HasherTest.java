package org.freefactory.hashing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.freefactory.manifest.Md5;
import org.junit.jupiter.api.Test;

class HasherTest {
  private final byte[] bytes = new byte[Hasher.LARGE + 100];
  private final AtomicInteger asked = new AtomicInteger();
  private final AtomicInteger strides = new AtomicInteger();

  HasherTest() {
    new SplittableRandom(8).nextBytes(bytes);
  }

  @Test
  void blocksThatQueueUpGoThroughTheKernel() {
    Hasher hasher = new Hasher(2, () -> Kernels.load().map(this::counting));

    await().atMost(Duration.ofMinutes(2)).until(() -> hashMany(hasher) && strides.get() > 0);

    assertThat(asked).hasValue(1);
  }

  @Test
  void withoutAKernelTheResultsAreTheSame() throws IOException {
    Hasher hasher = new Hasher(2, Optional::empty);

    for (long done = 0; done <= Hasher.WORTH_A_KERNEL; done += 10L * Hasher.LARGE) {
      assertThat(hashMany(hasher)).isTrue();
    }
  }

  @Test
  void failureToReadReachesOnlyItsOwnCaller() throws IOException {
    Hasher hasher = new Hasher(1, Optional::empty);

    Hasher.Pending broken = hasher.start(new Unreadable(Hasher.LARGE));
    Hasher.Pending sound = hasher.start(Message.of(bytes));

    assertThatIOException().isThrownBy(broken::await).withMessage(Unreadable.PROBLEM);
    assertThat(sound.await()).isEqualTo(Md5.of(bytes));
  }

  private boolean hashMany(Hasher hasher) throws IOException {
    List<byte[]> blocks =
        IntStream.range(0, 10).mapToObj(i -> Arrays.copyOf(bytes, Hasher.LARGE + 9 * i)).toList();
    List<Hasher.Pending> digests = blocks.stream().map(Message::of).map(hasher::start).toList();
    for (int i = 0; i < blocks.size(); i++) {
      assertThat(digests.get(i).await()).isEqualTo(Md5.of(blocks.get(i)));
    }
    return true;
  }

  private Kernel counting(Kernel real) {
    asked.incrementAndGet();
    return new Kernel() {
      @Override
      public int lanes() {
        return real.lanes();
      }

      @Override
      public void compress(int[] state, int[] words, int chunks) {
        strides.incrementAndGet();
        real.compress(state, words, chunks);
      }
    };
  }
}
