package org.freefactory.sorting;

import java.util.Arrays;

/** Sorts longs that are not negative by their highest bits, in three passes over them. */
final class Radix {
  private static final int PASSES = 3;
  private static final int DIGIT_BITS = 12;
  private static final int DIGIT_MASK = (1 << DIGIT_BITS) - 1;

  /** Values that differ only in so many of their lowest bits come out in any order. */
  static final int IGNORED_BITS = Long.SIZE - PASSES * DIGIT_BITS;

  /** Fewer values are not worth the clearing and adding up of the counts. */
  private static final int FEW = 512;

  private final int[] places = new int[1 << DIGIT_BITS];
  private long[] spare = {};

  void sort(long[] values, int from, int to) {
    int count = to - from;
    if (count < FEW) {
      Arrays.sort(values, from, to);
      return;
    }
    if (spare.length < count) {
      spare = new long[values.length];
    }
    pass(values, from, spare, 0, count, IGNORED_BITS);
    pass(spare, 0, values, from, count, IGNORED_BITS + DIGIT_BITS);
    pass(values, from, spare, 0, count, IGNORED_BITS + 2 * DIGIT_BITS);
    System.arraycopy(spare, 0, values, from, count);
  }

  private void pass(long[] source, int from, long[] target, int at, int count, int shift) {
    Arrays.fill(places, 0);
    for (int i = from; i < from + count; i++) {
      places[(int) (source[i] >>> shift) & DIGIT_MASK]++;
    }
    for (int digit = 0, next = at; digit < places.length; digit++) {
      int many = places[digit];
      places[digit] = next;
      next += many;
    }
    for (int i = from; i < from + count; i++) {
      target[places[(int) (source[i] >>> shift) & DIGIT_MASK]++] = source[i];
    }
  }
}
