package org.freefactory.console.jobs;

import static java.util.Optional.ofNullable;

import java.time.Duration;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Values;
import org.freefactory.job.wire.Control;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options on how a job runs. None of them changes its output. */
final class ControlOptions {
  @Option(
      names = "--workers",
      paramLabel = "N",
      converter = Values.Count.class,
      description = "The most workers at once. By default, as many as the cluster has cores for.")
  @Nullable Integer workers;

  @Option(
      names = "--attempts",
      paramLabel = "N",
      converter = Values.Count.class,
      description = "How often a step is tried. The default is 3.")
  @Nullable Integer attempts;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = Values.Time.class,
      description = "End an attempt that runs longer than this, such as 30s or 2h.")
  @Nullable Duration timeout;

  @Option(
      names = "--memory",
      paramLabel = "SIZE",
      converter = JobValues.Megabytes.class,
      description = "The memory of a worker with its command, such as 4g. The default is 1g.")
  @Nullable Integer memoryMb;

  @Option(
      names = "--cores",
      paramLabel = "N",
      converter = Values.Count.class,
      description = "The cores of a worker. The default is 1.")
  @Nullable Integer cores;

  @Option(names = "--queue", paramLabel = "NAME", description = "The YARN queue.")
  @Nullable String queue;

  @Option(
      names = "--priority",
      paramLabel = "N",
      description = "The YARN priority, up to the cluster's maximum.")
  @Nullable Integer priority;

  @Option(
      names = "--keep-going",
      description = "When a step has failed for good, finish the rest of its level first.")
  boolean keepGoing;

  @Option(
      names = "--backups",
      description = "Let a slow command get a second attempt while the first still runs.")
  boolean backups;

  @Option(names = "--no-backups", description = "Never do so, also for a Java function.")
  boolean noBackups;

  /** Returns a control with the options that were given, and otherwise like this one. */
  Control applyTo(Control base) {
    if (backups && noBackups) {
      throw new MisuseException("Give either --backups or --no-backups");
    }
    Control.Builder control = Control.newBuilder(base);
    ofNullable(workers).ifPresent(control::setWorkers);
    ofNullable(attempts).ifPresent(control::setAttempts);
    ofNullable(timeout).map(Duration::toMillis).ifPresent(control::setTimeoutMillis);
    ofNullable(memoryMb).ifPresent(control::setMemoryMb);
    ofNullable(cores).ifPresent(control::setCores);
    ofNullable(queue).ifPresent(control::setQueue);
    ofNullable(priority).ifPresent(control::setPriority);
    return control
        .setKeepGoing(keepGoing || base.getKeepGoing())
        .setBackups(!noBackups && (backups || base.getBackups()))
        .setCommandBackups(!noBackups && (backups || base.getCommandBackups()))
        .build();
  }

  Control toControl() {
    return applyTo(Control.newBuilder().build());
  }
}
