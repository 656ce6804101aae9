package org.freefactory.transfer;

/** Adds up the bytes that several threads have dealt with, for one {@link Meter}. */
final class Tally {
  private final Meter meter;
  private final long total;
  private long done;

  Tally(Meter meter, long total) {
    this.meter = meter;
    this.total = total;
  }

  synchronized void add(long bytes) {
    done += bytes;
    meter.reached(done, total);
  }
}
