package org.freefactory.master;

import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.freefactory.job.wire.Entry;
import org.freefactory.job.wire.Outcome;
import org.freefactory.job.wire.Status;

/** The sums over a journal's entries. */
final class Totals {
  private static final int MOST_CHANGES = 5;

  private final Set<String> changes = new LinkedHashSet<>();
  private int reusedSteps;
  private int repeatedSteps;
  private int failedAttempts;
  private long bytesRead;
  private long bytesReadLocally;
  private long bytesWritten;
  private long stepNanos;

  void add(Entry entry) {
    Outcome outcome = entry.getOutcome();
    failedAttempts += outcome.getResult() == null && outcome.getLostBlocks().isEmpty() ? 1 : 0;
    reusedSteps += outcome.getReused() ? 1 : 0;
    bytesRead += outcome.getBytesRead();
    bytesReadLocally += entry.getBytesReadLocally();
    bytesWritten += outcome.getBytesWritten();
    stepNanos += outcome.getNanos();
    if (!outcome.getChange().isEmpty() && changes.size() < MOST_CHANGES) {
      changes.add(outcome.getChange());
    }
  }

  void addRepeat() {
    repeatedSteps++;
  }

  int repeatedSteps() {
    return repeatedSteps;
  }

  Status.Builder describe(Status.Builder status) {
    return status
        .setChanges(List.copyOf(changes))
        .setReusedSteps(reusedSteps)
        .setRepeatedSteps(repeatedSteps)
        .setFailedAttempts(failedAttempts)
        .setBytesRead(bytesRead)
        .setBytesReadLocally(bytesReadLocally)
        .setBytesWritten(bytesWritten)
        .setStepMillis(Duration.ofNanos(stepNanos).toMillis());
  }
}
