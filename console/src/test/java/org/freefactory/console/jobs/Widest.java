package org.freefactory.console.jobs;

import java.io.IOException;
import java.util.List;
import org.freefactory.step.Bucket;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;

/** A thousand steps write a byte to each of two thousand buckets; the last bucket is the output. */
public final class Widest implements StepFunction {
  private static final int WRITERS = 1000;
  private static final int BUCKETS = 2000;

  @Override
  public String name() {
    return "widest";
  }

  @Override
  public String description() {
    return "";
  }

  @Override
  public void run(Step step) throws IOException {
    if (step.level() == 0) {
      for (int i = 0; i < WRITERS; i++) {
        step.queue(1, "", List.of());
      }
      for (int i = 0; i < BUCKETS; i++) {
        step.queue(2, "", List.of(), List.of(new Bucket(1, i)));
      }
    } else if (step.level() == 1) {
      for (int i = 0; i < BUCKETS; i++) {
        step.write(i).write('x');
      }
    } else if (step.buckets().get(0).number() == BUCKETS - 1) {
      step.read(step.buckets().get(0)).transferTo(step.create("last"));
    }
  }
}
