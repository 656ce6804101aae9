package org.freefactory.benchmarks.rows;

import java.util.Collections;
import java.util.List;

/** How long a row's work takes, and so how often it is done. */
public enum Length {
  /** Warms up four times, at full size, since the JVMs' compilers need many calls. */
  SHORT(5, 4, 1),
  /** Warms up once, at full size. */
  MEDIUM(5, 1, 1),
  /** Warms up once, at a tenth of the size. */
  LONG(3, 1, 10);

  private final int rounds;
  private final int warmUps;
  private final int warmUpDivisor;

  Length(int rounds, int warmUps, int warmUpDivisor) {

    this.rounds = rounds;
    this.warmUps = warmUps;
    this.warmUpDivisor = warmUpDivisor;
  }

  public int rounds() {
    return rounds;
  }

  public List<Long> warmUpSizes(long size) {
    return Collections.nCopies(warmUps, Math.max(1, size / warmUpDivisor));
  }
}
