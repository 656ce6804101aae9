package org.freefactory.basecall;

/**
 * The bases of one spot.
 *
 * @param x where the spot is in the first cycle, in whole pixels
 * @param qualities as FASTQ has them, Phred scores plus 33
 */
public record Read(long x, long y, String bases, String qualities) {}
