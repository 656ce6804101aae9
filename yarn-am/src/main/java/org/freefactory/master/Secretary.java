package org.freefactory.master;

import java.io.IOException;
import java.time.Duration;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.LevelCount;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.job.wire.Wish;

/**
 * Keeps a running job and its record in step: the journal and status go out, the owner's wishes
 * come in. Since that is the only way to control a job, the record's permissions decide who may.
 */
final class Secretary {
  private static final Duration INTERVAL = Duration.ofMillis(500);
  private static final Duration LONGEST_STATUS_INTERVAL = Duration.ofSeconds(10);

  private final JobRecord job;
  private final Ledger ledger;
  private final Foreman foreman;
  private final Status first;
  private final int attempt;
  private final int doneAtStart;
  private final long began = System.nanoTime();
  private Duration nextRound = Duration.ZERO;
  private Duration nextStatus = Duration.ZERO;
  private Status written;
  private Wish wish = Wish.RUN;

  Secretary(JobRecord job, Ledger ledger, Foreman foreman, int attempt) throws IOException {
    this.attempt = attempt;
    this.job = job;
    this.ledger = ledger;
    this.foreman = foreman;
    written = job.status();
    long started = written.getStarted() == 0 ? System.currentTimeMillis() : written.getStarted();
    first =
        Status.newBuilder()
            .setState(State.RUNNING)
            .setApplication(written.getApplication())
            .setStarted(started)
            .setProgressAttempt(written.getProgressAttempt())
            .build();
    doneAtStart = done(foreman.describe(Status.newBuilder()).build());
  }

  /** Does whatever is due, and returns what the owner wants. */
  Wish keepUp() throws IOException {
    Duration age = Duration.ofNanos(System.nanoTime() - began);
    if (age.compareTo(nextRound) < 0) {
      return wish;
    }
    nextRound = age.plus(INTERVAL);
    // Taken first, so that the status never counts a step that the journal lacks.
    Status status = status();
    ledger.flush();
    if (age.compareTo(nextStatus) >= 0 && !status.equals(written)) {
      written = status;
      job.write(Status.newBuilder(status).build());
      // Each status is a block, so an old job writes one less often.
      nextStatus =
          age.plusMillis(Math.min(age.toMillis() / 30, LONGEST_STATUS_INTERVAL.toMillis()));
    }
    Control control = job.control();
    foreman.resize(control.getWorkers());
    wish = control.getWish();
    return wish;
  }

  Status status() {
    Status status = foreman.describe(Status.newBuilder(first)).build();
    if (done(status) > doneAtStart) {
      status.setProgressAttempt(attempt);
    }
    return status;
  }

  private static int done(Status status) {
    return status.getLevels().stream().mapToInt(LevelCount::getDone).sum();
  }
}
