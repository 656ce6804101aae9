package org.freefactory.scheduler;

import java.util.List;
import org.freefactory.step.Bucket;

/**
 * A step to be queued.
 *
 * @param work what the step is; the scheduler only carries and compares it
 * @param buckets those that it may read, all of lower levels
 * @param near the places that hold its data
 */
public record NewStep<W>(int level, W work, List<Bucket> buckets, List<Place> near) {
  /** A step without buckets. */
  public NewStep(int level, W work, List<Place> near) {
    this(level, work, List.of(), near);
  }
}
