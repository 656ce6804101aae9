package org.freefactory.benchmarks.testbed;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Samples the resident memory of our processes, and keeps the peaks. */
final class MemoryWatch implements AutoCloseable {
  private static final Duration INTERVAL = Duration.ofMillis(50);
  private static final Pattern RESIDENT = Pattern.compile("VmRSS:\\s+(\\d+) kB");

  private final ScheduledExecutorService sampler = Executors.newSingleThreadScheduledExecutor();
  private volatile @Nullable ProcessHandle client;
  private volatile Measurement.Memory peak = Measurement.Memory.NONE;
  private @Nullable Future<?> sampling;

  void start(KeepCluster cluster) {
    sampling =
        sampler.scheduleWithFixedDelay(
            () -> sample(cluster), 0, INTERVAL.toMillis(), TimeUnit.MILLISECONDS);
  }

  void client(ProcessHandle process) {
    client = process;
  }

  Measurement.Memory peak() throws IOException {
    if (sampling != null && sampling.isDone()) {
      throw new IOException("Cannot read the cluster's pid files, and so not its memory");
    }
    return peak;
  }

  private void sample(KeepCluster cluster) {
    List<ProcessHandle> clients =
        Stream.ofNullable(client)
            .flatMap(process -> Stream.concat(Stream.of(process), process.descendants()))
            .toList();
    try {
      Measurement.Memory now =
          new Measurement.Memory(
              resident(cluster.storageServers()),
              resident(cluster.containers()),
              resident(clients));
      peak = now.max(peak);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static long resident(List<ProcessHandle> processes) {
    return processes.stream().mapToLong(MemoryWatch::resident).sum();
  }

  private static long resident(ProcessHandle process) {
    try {
      Matcher found =
          RESIDENT.matcher(Files.readString(Path.of("/proc/" + process.pid(), "status")));
      return found.find() ? Long.parseLong(found.group(1)) << 10 : 0;
    } catch (IOException ended) {
      return 0;
    }
  }

  @Override
  public void close() {
    sampler.shutdown();
  }
}
