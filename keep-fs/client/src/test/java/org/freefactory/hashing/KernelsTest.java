package org.freefactory.hashing;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.freefactory.manifest.Md5;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KernelsTest {
  /** Prints how many lanes this JVM has, if they all agree with the JDK. */
  public static void main(String[] arguments) {
    Optional<Kernel> kernel = Kernels.load();
    SplittableRandom random = new SplittableRandom(8);
    for (int length = 0; kernel.isPresent() && length < 200; length++) {
      List<byte[]> messages = new ArrayList<>();
      while (messages.size() <= length % kernel.get().lanes()) {
        messages.add(new byte[length + messages.size()]);
      }
      messages.forEach(random::nextBytes);
      List<Job> jobs = messages.stream().map(Message::of).map(Job::new).toList();
      new Gang(kernel.get(), jobs).run();
      assertThat(jobs.stream().map(job -> job.digest().join()))
          .containsExactlyElementsOf(messages.stream().map(Md5::of).toList());
    }
    System.out.print(kernel.map(Kernel::lanes).orElse(0));
  }

  @ParameterizedTest
  @CsvSource({
    "-XX:MaxVectorSize=16, 0",
    "-XX:MaxVectorSize=16 --add-modules=jdk.incubator.vector, 4",
    "-XX:MaxVectorSize=8 --add-exports=java.base/jdk.internal.module=ALL-UNNAMED, 2"
  })
  void lanesDependOnHowTheJvmWasStarted(String options, String lanes) throws Exception {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of(options.split(" ")));
    command.addAll(
        List.of("-Xmx64m", "-cp", System.getProperty("java.class.path"), getClass().getName()));

    Process child = new ProcessBuilder(command).redirectError(Redirect.DISCARD).start();

    assertThat(child.getInputStream()).hasContent(lanes);
    assertThat(child.waitFor()).isZero();
  }

  @Test
  void kernelWithWrongResultsIsNotUsedHoweverFast() {
    Kernel idle =
        new Kernel() {
          @Override
          public int lanes() {
            return 16;
          }

          @Override
          public void compress(int[] state, int[] words, int chunks) {}
        };

    assertThat(Kernels.train(idle)).isFalse();
  }
}
