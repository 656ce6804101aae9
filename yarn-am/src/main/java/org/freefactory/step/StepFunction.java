package org.freefactory.step;

import java.io.IOException;
import java.util.List;
import java.util.Map;

/**
 * What a job computes, one step at a time.
 *
 * <p>A jar names its functions in {@code META-INF/services/org.freefactory.step.StepFunction}. Each
 * worker makes one instance and runs steps on it one after another.
 *
 * <p>What a step writes and queues must depend only on what its {@link Step} shows it. A step may
 * run twice, even at once on two workers, or not at all if an earlier job has its result.
 */
public interface StepFunction {
  /** The name that jobs of this function are listed under. */
  String name();

  /** One line on what the function does. */
  String description();

  /** The knobs that a job may set. Any other is refused before the job starts. */
  default List<Knob> knobs() {
    return List.of();
  }

  /**
   * Refuses knobs that no job could run with. It is called before a job is submitted, on the
   * submitter's machine, with the value of every declared knob as steps will see it.
   *
   * @throws IllegalArgumentException with a message for the user
   */
  default void checkKnobs(Map<String, String> knobs) {}

  /** Whether earlier results may stand in for a run. Not so if running is itself the point. */
  default boolean reusable() {
    return true;
  }

  /**
   * Runs one step. If it throws, nothing that it wrote or queued counts, and it is tried again. The
   * thread is interrupted when the step runs out of time or is no longer needed.
   *
   * @throws PermanentFailureException to fail the job without another attempt
   */
  void run(Step step) throws IOException, InterruptedException;
}
