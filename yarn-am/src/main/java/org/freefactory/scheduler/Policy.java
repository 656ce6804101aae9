package org.freefactory.scheduler;

import java.time.Duration;
import java.util.Optional;

/**
 * How a job deals with trouble. None of it affects the output.
 *
 * @param attempts how often a step may fail before the job does
 * @param keepGoing whether the rest of the level runs after a step has failed for good
 * @param backupAfter the least time that a step runs before it gets a second attempt beside the
 *     first; nothing to give none
 * @param silence how long a worker may go unheard
 */
public record Policy(
    int attempts, boolean keepGoing, Optional<Duration> backupAfter, Duration silence) {}
