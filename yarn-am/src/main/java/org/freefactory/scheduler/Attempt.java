package org.freefactory.scheduler;

/**
 * One try at a step, by one worker.
 *
 * @param id unique among a scheduler's attempts
 * @param began when it was handed out, in milliseconds of the scheduler's clock
 */
public record Attempt<W>(long id, Task<W> task, String worker, Place place, long began) {}
