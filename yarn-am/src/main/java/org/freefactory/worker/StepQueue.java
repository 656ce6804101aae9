package org.freefactory.worker;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import org.freefactory.buckets.Wire;
import org.freefactory.job.Limits;
import org.freefactory.job.wire.Part;
import org.freefactory.job.wire.QueuedStep;
import org.freefactory.step.Bucket;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.jspecify.annotations.Nullable;

/** The steps that an attempt has queued. Each is checked as it comes. */
final class StepQueue {
  private final Limits limits;
  private final int ownLevel;
  private final List<QueuedStep> steps = new ArrayList<>();
  private Limits.Queued total = Limits.Queued.FIRST_STEP;

  StepQueue(Limits limits, int ownLevel) {
    this.limits = limits;
    this.ownLevel = ownLevel;
  }

  void add(int level, String input, @Nullable List<Part> files, List<Bucket> buckets)
      throws PermanentFailureException {
    if (level < ownLevel) {
      throw new PermanentFailureException(
          "A step of level " + ownLevel + " cannot queue one of the lower level " + level);
    }
    int bytes = input.getBytes(UTF_8).length;
    if (bytes > Step.MAX_INPUT_BYTES) {
      throw new PermanentFailureException(
          "A step's input may have " + Step.MAX_INPUT_BYTES + " bytes at most, not " + bytes);
    }
    if (buckets.size() > Bucket.MAX_COUNT) {
      throw new PermanentFailureException(
          "A step may be given " + Bucket.MAX_COUNT + " buckets at most, not " + buckets.size());
    }
    for (Bucket bucket : buckets) {
      if (bucket.level() >= level) {
        throw new PermanentFailureException(
            "A step of level %s can read only buckets of lower levels, not %s"
                .formatted(level, bucket));
      }
    }
    total = total.plus(input, buckets.size());
    limits.check(total);
    steps.add(new QueuedStep(level, input, files, Wire.names(buckets)));
  }

  List<QueuedStep> steps() {
    return steps;
  }
}
