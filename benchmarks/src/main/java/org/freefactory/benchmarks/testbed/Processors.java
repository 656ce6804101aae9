package org.freefactory.benchmarks.testbed;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;

/** The machine's processors, as Linux accounts for them. */
final class Processors {
  private static final Duration WINDOW = Duration.ofMillis(100);
  private static final int MOST_WINDOWS = 8;

  /** A third of one core for a window, in the hundredths of a second that Linux counts. */
  private static final int RESTING_TICKS = 3;

  private Processors() {}

  /** Gives one side's compilers and collectors a moment to finish before the other is timed. */
  static void awaitRest() throws IOException, InterruptedException {
    for (int window = 0; window < MOST_WINDOWS; window++) {
      long before = busyTicks();
      Thread.sleep(WINDOW.toMillis());
      if (busyTicks() - before <= RESTING_TICKS) {
        return;
      }
    }
  }

  /** Adds up the first three numbers of the first line: user, nice and system. */
  private static long busyTicks() throws IOException {
    String[] words = Files.readAllLines(Path.of("/proc/stat")).get(0).split(" +", -1);
    return Arrays.stream(words, 1, 4).mapToLong(Long::parseLong).sum();
  }
}
