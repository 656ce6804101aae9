package org.freefactory.volumes;

/**
 * How much of its disk a volume may take.
 *
 * @param limit the most bytes of blocks, or 0 for no limit
 * @param reserve the bytes that stay free on the disk
 */
public record Quota(long limit, long reserve) {}
