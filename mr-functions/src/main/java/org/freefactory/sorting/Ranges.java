package org.freefactory.sorting;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.freefactory.records.RecordSink;

/**
 * Deals records into the ranges between sorted bounds.
 *
 * <p>A record that equals some bounds is in order in any range that they touch, so such records
 * take turns among those. That is what spreads a very common record.
 */
final class Ranges implements RecordSink {
  private final List<byte[]> bounds;
  private final List<RecordSink> sinks;
  private final int[] firstEqual;
  private final int[] turns;

  /** Of the bounds, in 63 bits so that they can be subtracted, and padded to a power of two. */
  private final long[] prefixes;

  /** Takes one more sink than bounds. */
  Ranges(List<byte[]> bounds, List<RecordSink> sinks, int firstTurn) {
    this.bounds = bounds;
    this.sinks = sinks;
    firstEqual = new int[bounds.size()];
    for (int i = 1; i < bounds.size(); i++) {
      firstEqual[i] = Arrays.equals(bounds.get(i), bounds.get(i - 1)) ? firstEqual[i - 1] : i;
    }
    turns = new int[bounds.size()];
    Arrays.fill(turns, firstTurn);
    prefixes = new long[2 * Integer.highestOneBit(bounds.size() | 1)];
    Arrays.fill(prefixes, Long.MAX_VALUE);
    for (int i = 0; i < bounds.size(); i++) {
      prefixes[i] = Prefix.of(bounds.get(i), 0, bounds.get(i).length) >>> 1;
    }
  }

  @Override
  public void accept(byte[] bytes, int start, int length) throws IOException {
    long prefix = Prefix.of(bytes, start, length) >>> 1;
    int below = 0;
    // No branch depends on the record, as the processor would guess half of them wrong.
    for (int half = prefixes.length >> 1; half > 0; half >>= 1) {
      below += half & (int) ((prefixes[below + half - 1] - prefix) >> (Long.SIZE - 1));
    }
    int range = prefixes[below] == prefix ? search(below, bytes, start, length) : below;
    sinks.get(range).accept(bytes, start, length);
  }

  /** Finds a record's range by all of its bytes, given that it is above so many bounds. */
  private int search(int below, byte[] bytes, int start, int length) {
    int low = below;
    int high = bounds.size();
    boolean equal = false;
    while (low < high) {
      int middle = (low + high) >>> 1;
      byte[] bound = bounds.get(middle);
      int order = Arrays.compareUnsigned(bound, 0, bound.length, bytes, start, start + length);
      if (order <= 0) {
        low = middle + 1;
        equal = order == 0;
      } else {
        high = middle;
      }
    }
    return equal ? low - Math.floorMod(turns[low - 1]++, low - firstEqual[low - 1] + 1) : low;
  }
}
