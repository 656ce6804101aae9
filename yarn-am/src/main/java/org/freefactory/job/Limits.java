package org.freefactory.job;

import org.apache.hadoop.conf.Configuration;
import org.freefactory.step.PermanentFailureException;

/**
 * How large a job may grow, so that its master has room for it. A worker checks what its own step
 * adds, and the master the sum.
 */
public record Limits(int steps, int pieces) {
  /** What the master has room for, for each step that a job may have. */
  private static final long MEAN_INPUT = 160;

  private static final long MEAN_BUCKETS = 2;

  /**
   * A number of queued steps.
   *
   * @param characters of their inputs together
   * @param buckets that they were given together
   */
  public record Queued(long steps, long characters, long buckets) {
    /** What a job starts with. */
    public static final Queued FIRST_STEP = new Queued(1, 0, 0);

    /** Adds one step. */
    public Queued plus(String input, int itsBuckets) {
      return new Queued(steps + 1, characters + input.length(), buckets + itsBuckets);
    }
  }

  public static Limits of(Configuration configuration) {
    return new Limits(
        JobSettings.MAX_STEPS.from(configuration), JobSettings.MAX_PIECES.from(configuration));
  }

  public void check(Queued queued) throws PermanentFailureException {
    if (queued.steps() > steps || queued.characters() > steps * MEAN_INPUT) {
      throw new PermanentFailureException(
          "A job may have %s steps at most, with %s characters of input in all (the setting %s)"
              .formatted(steps, steps * MEAN_INPUT, JobSettings.MAX_STEPS));
    }
    if (queued.buckets() > steps * MEAN_BUCKETS) {
      throw new PermanentFailureException(
          "A job's steps may be given %s buckets in all (twice the setting %s)"
              .formatted(steps * MEAN_BUCKETS, JobSettings.MAX_STEPS));
    }
  }

  public void checkPieces(long count) throws PermanentFailureException {
    if (count > pieces) {
      throw new PermanentFailureException(
          ("A job's buckets may have %s pieces at most, one for each bucket that each step writes"
                  + " to (the setting %s). Use fewer buckets, or larger steps")
              .formatted(pieces, JobSettings.MAX_PIECES));
    }
  }
}
