package org.freefactory.benchmarks.trials;

import java.io.IOException;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Testbed;

/** One side's way to do a row's work. Trials that are equal do the same. */
public interface Trial {
  /** Does the work once. Only the work is timed: not what it needs, nor the check of its result. */
  Measurement run(Testbed bed, Round round) throws IOException, InterruptedException;

  /** Tells whether an earlier run can make the work faster. */
  default boolean gainsFromWarmUp() {
    return true;
  }
}
