package org.freefactory.upkeep;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** Spaces out each server's transfers, so that they average a given rate. Safe for many threads. */
final class Throttle {
  private final long bytesPerSecond;
  private final LongSupplier nanoClock;
  private final Map<String, Long> freeAt = new HashMap<>();

  /** Makes a throttle. A rate of 0 is no limit. */
  Throttle(long bytesPerSecond, LongSupplier nanoClock) {
    this.bytesPerSecond = bytesPerSecond;
    this.nanoClock = nanoClock;
  }

  /**
   * Returns 0 if a transfer may begin now, and charges the server for it. Otherwise it returns the
   * nanoseconds after which to ask again. Idle time earns no credit.
   */
  synchronized long admit(String server, int bytes) {
    long now = nanoClock.getAsLong();
    long delay = Math.max(freeAt.getOrDefault(server, now) - now, 0);
    if (delay == 0 && bytesPerSecond > 0) {
      freeAt.put(server, now + TimeUnit.SECONDS.toNanos(bytes) / bytesPerSecond);
    }
    return delay;
  }
}
