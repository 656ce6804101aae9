package org.freefactory.blockserver;

import java.util.concurrent.atomic.LongAdder;

/**
 * How many requests a server works on, averaged over time, and the bytes that they have moved. Safe
 * for use by many threads.
 */
final class Load {
  final LongAdder bytesRead = new LongAdder();
  final LongAdder bytesWritten = new LongAdder();

  private int requests;
  private long changedAt = System.nanoTime();
  private long since = changedAt;
  private long busyNanos;

  synchronized void begin() {
    advance();
    requests++;
  }

  synchronized void end() {
    advance();
    requests--;
  }

  /** Returns the average since the last call. */
  synchronized double take() {
    advance();
    double average = (double) busyNanos / Math.max(changedAt - since, 1);
    since = changedAt;
    busyNanos = 0;
    return average;
  }

  private void advance() {
    long now = System.nanoTime();
    busyNanos += requests * (now - changedAt);
    changedAt = now;
  }
}
