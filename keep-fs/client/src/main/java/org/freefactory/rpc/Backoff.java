package org.freefactory.rpc;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/** Paces the tries of one operation: pauses that double, with jitter, until the time is up. */
public final class Backoff {
  private final long deadline;
  private final long longestPause;
  private long pause = TimeUnit.MILLISECONDS.toNanos(20);

  /** Starts the clock, for pauses of up to a second. */
  public Backoff(Duration patience) {
    this(patience, Duration.ofSeconds(1));
  }

  /** Starts the clock. */
  public Backoff(Duration patience, Duration longestPause) {
    this.longestPause = longestPause.toNanos();
    deadline = System.nanoTime() + patience.toNanos();
  }

  /** Waits before the next try. Returns false, at once, if there is to be none. */
  public boolean pause() throws InterruptedIOException {
    long left = deadline - System.nanoTime();
    if (left <= 0) {
      return false;
    }
    try {
      TimeUnit.NANOSECONDS.sleep(
          Math.min(left, ThreadLocalRandom.current().nextLong(pause / 2, pause)));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while waiting to try again");
    }
    pause = Math.min(pause * 2, longestPause);
    return true;
  }
}
