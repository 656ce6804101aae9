package org.freefactory.sorting;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.freefactory.records.RecordSink;

/**
 * Records in memory, end to end in one array.
 *
 * <p>It sorts primitive longs, not records: four bytes of the record, how many of those four it
 * really has, and its number. Records that tie are sorted again by their next four bytes.
 */
final class Run implements RecordSink {
  /** What a record costs beyond its bytes: its end, with room to grow, and its long. */
  private static final int OVERHEAD = 2 * Integer.BYTES + Long.BYTES;

  private static final int NUMBER_BITS = 28;
  private static final long NUMBER_MASK = (1L << NUMBER_BITS) - 1;
  private static final int DIGITS = 4;
  private static final int COUNT_BITS = 3;

  /** A stretch of the order whose records agree in their first {@code depth} bytes. */
  private record Tie(int from, int to, int depth) {}

  private final int capacity;
  private byte[] bytes = new byte[0];
  private int[] bounds = new int[16];
  private int count;

  /** Makes a run of about so many bytes of heap, or 1 GiB if that is less. */
  Run(long capacity) {
    this.capacity = (int) Math.min(capacity, 1 << 30);
  }

  /** An empty run has room for any one record. */
  boolean hasRoomFor(int length) {
    return count == 0 || (long) bounds[count] + length + (count + 1L) * OVERHEAD <= capacity;
  }

  @Override
  public void accept(byte[] source, int start, int length) {
    int end = bounds[count] + length;
    if (end > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.max(end, (int) Math.min(2L * end, capacity)));
    }
    if (count + 1 == bounds.length) {
      bounds = Arrays.copyOf(bounds, 2 * bounds.length);
    }
    System.arraycopy(source, start, bytes, bounds[count], length);
    bounds[++count] = end;
  }

  /** Hands over the records in order, and forgets them. */
  void drainTo(RecordSink sink) throws IOException {
    for (long entry : order()) {
      int number = (int) (entry & NUMBER_MASK);
      sink.accept(bytes, bounds[number], bounds[number + 1] - bounds[number]);
    }
    count = 0;
  }

  private long[] order() {
    long[] order = new long[count];
    Arrays.setAll(order, number -> number);
    Deque<Tie> ties = new ArrayDeque<>(List.of(new Tie(0, count, 0)));
    while (!ties.isEmpty()) {
      Tie tie = ties.pop();
      for (int i = tie.from(); i < tie.to(); i++) {
        int number = (int) (order[i] & NUMBER_MASK);
        order[i] = digits(number, tie.depth()) << NUMBER_BITS | number;
      }
      Arrays.sort(order, tie.from(), tie.to());
      for (int from = tie.from(), to; from < tie.to(); from = to) {
        long digits = order[from] >>> NUMBER_BITS;
        to = from + 1;
        while (to < tie.to() && order[to] >>> NUMBER_BITS == digits) {
          to++;
        }
        if (to - from > 1 && digits % (1 << COUNT_BITS) == DIGITS) {
          ties.push(new Tie(from, to, tie.depth() + DIGITS));
        }
      }
    }
    return order;
  }

  private long digits(int number, int depth) {
    int start = bounds[number] + depth;
    int present = Math.min(DIGITS, bounds[number + 1] - start);
    long digits = 0;
    for (int i = 0; i < DIGITS; i++) {
      digits = digits << Byte.SIZE | (i < present ? bytes[start + i] & 0xff : 0);
    }
    return digits << COUNT_BITS | present;
  }
}
