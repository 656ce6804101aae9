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
  }

  @Override
  public void accept(byte[] bytes, int start, int length) throws IOException {
    int low = 0;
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
    int range = equal ? low - Math.floorMod(turns[low - 1]++, low - firstEqual[low - 1] + 1) : low;
    sinks.get(range).accept(bytes, start, length);
  }
}
