package org.freefactory.volumes;

import java.time.Duration;

/**
 * How a server looks after its volumes.
 *
 * @param probeInterval how often a volume is tried, whether it is in service or out
 * @param scrubInterval from the start of one pass to the start of the next
 * @param scrubRate in bytes a second, for each volume; with 0 there is no scrub
 * @param scratchLife how long a scratch copy lasts after its latest write
 */
public record Care(
    Duration probeInterval, Duration scrubInterval, long scrubRate, Duration scratchLife) {}
