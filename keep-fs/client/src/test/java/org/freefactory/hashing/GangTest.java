package org.freefactory.hashing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.freefactory.manifest.Md5;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class GangTest {
  private static final Kernel KERNEL = Kernels.load().orElseThrow();

  private final SplittableRandom random = new SplittableRandom(8);

  static IntStream laneCounts() {
    return IntStream.rangeClosed(1, KERNEL.lanes());
  }

  /** Five chunks cover each place where the padding can begin, more than once. */
  @ParameterizedTest
  @MethodSource("laneCounts")
  void agreesWithTheJdkAtEveryShortLength(int lanes) {
    for (int length = 0; length <= 5 * 64; length++) {
      int size = length;
      assertAgreement(IntStream.range(0, lanes).map(lane -> size));
    }
  }

  @ParameterizedTest
  @MethodSource("laneCounts")
  void agreesWithTheJdkAtEveryLengthAroundAPiece(int lanes) {
    for (int length = Gang.PIECE - 80; length <= Gang.PIECE + 80; length++) {
      int size = length;
      assertAgreement(IntStream.range(0, lanes).map(lane -> size + lane));
    }
  }

  @ParameterizedTest
  @MethodSource("laneCounts")
  void lanesMayEndAnywhere(int lanes) {
    for (int round = 0; round < 40; round++) {
      assertAgreement(
          IntStream.range(0, lanes).map(lane -> random.nextInt(1 << random.nextInt(19))));
    }
  }

  @Test
  void messageThatCannotBeReadFailsAlone() {
    byte[] good = noise(3 * Gang.PIECE);
    Job sound = new Job(Message.of(good));
    Job broken = new Job(new Unreadable(3 * Gang.PIECE));

    new Gang(KERNEL, List.of(broken, sound)).run();

    assertThat(sound.digest()).isCompletedWithValue(Md5.of(good));
    assertThatThrownBy(broken.digest()::join).hasRootCauseMessage(Unreadable.PROBLEM);
  }

  private void assertAgreement(IntStream sizes) {
    List<byte[]> messages = sizes.mapToObj(this::noise).toList();
    List<Job> jobs = messages.stream().map(Message::of).map(Job::new).toList();

    new Gang(KERNEL, jobs).run();

    assertThat(jobs.stream().map(job -> job.digest().getNow(null)))
        .as("sizes %s", messages.stream().map(bytes -> bytes.length).toList())
        .containsExactlyElementsOf(messages.stream().map(Md5::of).toList());
  }

  private byte[] noise(int size) {
    byte[] bytes = new byte[size];
    random.nextBytes(bytes);
    return bytes;
  }
}
