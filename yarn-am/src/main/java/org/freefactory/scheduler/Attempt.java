package org.freefactory.scheduler;

/**
 * One try at a step, by one worker.
 *
 * @param id counts a scheduler's attempts
 * @param began when it was handed out, in milliseconds of the scheduler's clock
 */
public record Attempt<W>(long id, Task<W> task, String worker, Place place, long began) {
  /**
   * Whether a step is done, and already was when this attempt was handed out. If not, what this
   * attempt has missed of the step's pieces is being written again, or has been.
   */
  public boolean followsSuccessOf(Task<W> step) {
    return step.isDone() && step.doneBeforeAttempt <= id;
  }
}
