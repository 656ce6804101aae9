package org.freefactory.command;

import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.apache.commons.io.function.IORunnable;

/**
 * Deals with the processes that outlive a command that has succeeded. Any of them may still write
 * output, so the step succeeds only when they have ended. Two kinds are killed instead: a {@code
 * sleep} that nothing waits for, and an idle daemon, such as gpg-agent.
 */
final class BackgroundProcesses {
  /** How long they get, unless one is finishing the input from a pipe. */
  static final Duration PATIENCE = Duration.ofSeconds(10);

  /** A daemon is idle if it computes for less than {@link #AT_WORK} in this time. */
  private static final Duration DAEMON_CHECK = Duration.ofSeconds(1);

  private static final Duration AT_WORK = Duration.ofMillis(50);

  private final Family family;
  private final ChildProcess head;
  private final Path out;
  private final PrintStream log;

  /**
   * Refers to one command's processes.
   *
   * @param out the output directory, as {@code /proc} shows it
   */
  BackgroundProcesses(Family family, ChildProcess head, Path out, PrintStream log) {
    this.family = family;
    this.head = head;
    this.out = out;
    this.log = log;
  }

  /**
   * Returns when the rest may be killed.
   *
   * @param check is called several times a second
   */
  void await(IORunnable check) throws IOException, InterruptedException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    long nextDaemonCheck = System.nanoTime();
    Duration computed = null;
    for (int round = 0; !family.hasEnded(); round++) {
      List<ProcessInfo> left = family.members().stream().flatMap(ProcessInfo::of).toList();
      left.stream().filter(process -> isOrphanedSleep(process, left)).forEach(ProcessInfo::kill);
      long now = System.nanoTime();
      if (left.stream().anyMatch(process -> isConsumer(process, left))) {
        deadline = now + PATIENCE.toNanos();
      } else if (now - deadline > 0 && !left.isEmpty()) {
        throw new IOException(
            ("a background process was still at work after the command had ended. '%s' got %s s more."
                    + " Have the script wait for it, or kill it: trap 'kill $!' EXIT")
                .formatted(left.get(0).name(), PATIENCE.toSeconds()));
      } else if (left.isEmpty() || !left.stream().allMatch(this::isDaemon)) {
        computed = null;
      } else if (computed == null || now - nextDaemonCheck > 0) {
        Duration total =
            left.stream().map(ProcessInfo::processorTime).reduce(Duration.ZERO, Duration::plus);
        if (computed != null && total.minus(computed).abs().compareTo(AT_WORK) < 0) {
          log.println("[ff: killed the daemons that the command left running]");
          return;
        }
        computed = total;
        nextDaemonCheck = now + DAEMON_CHECK.toNanos();
      }
      check.run();
      Thread.sleep(Math.min(2 + round, 100));
    }
  }

  private static boolean isOrphanedSleep(ProcessInfo process, List<ProcessInfo> all) {
    return process.name().equals("sleep")
        && all.stream().noneMatch(other -> other.pid() == process.parent());
  }

  /** Whether it was given a pipe that has been written to its end, as {@code >(...)} is. */
  private boolean isConsumer(ProcessInfo process, List<ProcessInfo> all) {
    return process.openFiles().stream()
        .filter(
            file ->
                file.descriptor() == 0 && file.isPipe() && !file.target().equals(head.pipeName(0)))
        .anyMatch(pipe -> all.stream().noneMatch(other -> other.writes(pipe.target())));
  }

  private boolean isDaemon(ProcessInfo process) {
    return process.hasOwnSession() && !process.writes(head.pipeName(1)) && !process.hasOpen(out);
  }
}
