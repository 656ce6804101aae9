package org.freefactory.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.freefactory.manifest.Manifest;

/**
 * Parses manifests of two sizes in turn, one ten times the other. A ratio of 10 is linear, and one
 * of 100 quadratic. The time is the parsing thread's own, which other load on the machine disturbs
 * least, and leaves out the garbage collector's.
 */
public final class ManifestScaling {
  private static final String BLOCK = "acbd18db4cc2f85cedef654fccc4a4d8+67108864";
  private static final int WARM_UP_ROUNDS = 2;
  private static final int ROUNDS = 5;
  private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

  private ManifestScaling() {}

  public static void main(String[] arguments) throws IOException {
    compare("files in one directory", 1_000_000, ManifestScaling::files);
    compare("directories", 100_000, ManifestScaling::directories);
  }

  private static void compare(String what, int count, IntFunction<String> manifest)
      throws IOException {
    byte[] small = manifest.apply(count / 10).getBytes(UTF_8);
    byte[] large = manifest.apply(count).getBytes(UTF_8);
    double[] smallMillis = new double[ROUNDS];
    double[] largeMillis = new double[ROUNDS];
    for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      smallMillis[Math.max(round, 0)] = millisToParse(small, count / 10);
      largeMillis[Math.max(round, 0)] = millisToParse(large, count);
    }
    System.out.printf(
        Locale.ROOT,
        "%s: %,d in %.0f ms, %,d in %.0f ms, ratio %.1f%n",
        what,
        count / 10,
        median(smallMillis),
        count,
        median(largeMillis),
        median(largeMillis) / median(smallMillis));
  }

  private static double millisToParse(byte[] text, int entries) throws IOException {
    long start = THREADS.getCurrentThreadCpuTime();
    int found = Manifest.read(new ByteArrayInputStream(text)).tree().entries().size();
    long nanos = THREADS.getCurrentThreadCpuTime() - start;
    if (found != entries) {
      throw new IllegalStateException("Parsed " + found + " entries of " + entries);
    }
    return nanos / 1e6;
  }

  private static double median(double[] values) {
    return Arrays.stream(values).sorted().toArray()[values.length / 2];
  }

  private static String files(int count) {
    return IntStream.range(1_000_000, 1_000_000 + count)
        .mapToObj(i -> " " + i + ":1:read-" + i + ".fq")
        .collect(Collectors.joining("", ". " + BLOCK, "\n"));
  }

  private static String directories(int count) {
    return IntStream.range(1_000_000, 1_000_000 + count)
        .mapToObj(i -> "./sample-" + i + " " + BLOCK + " " + i + ":1:reads.fq\n")
        .collect(Collectors.joining());
  }
}
