package org.freefactory.scheduler;

import java.util.List;

/**
 * A step to be queued.
 *
 * @param work what the step is; the scheduler only carries it
 * @param near the places that hold its data
 */
public record NewStep<W>(int level, W work, List<Place> near) {}
