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
 *
 * <p>A function keeps one for all of its steps, so that only the first of them allocates.
 */
public final class Run implements RecordSink {
  /** What a record costs beyond its bytes: its end, with room to grow, and two longs. */
  private static final int OVERHEAD = 2 * Integer.BYTES + 2 * Long.BYTES;

  private static final int NUMBER_BITS = Radix.IGNORED_BITS;
  private static final long NUMBER_MASK = (1L << NUMBER_BITS) - 1;
  private static final int DIGITS = 4;
  private static final int COUNT_BITS = 3;

  /** A stretch of the order whose records agree in their first {@code depth} bytes. */
  private record Tie(int from, int to, int depth) {}

  private final int capacity;
  private byte[] bytes = new byte[0];
  private int[] bounds = new int[16];
  private long[] order = {};
  private Radix radix = new Radix();
  private int count;

  /** Makes a run that grows to a quarter of the heap. */
  public Run() {
    this(Runtime.getRuntime().maxMemory() / 4);
  }

  /** Makes a run of about so many bytes of heap, or 1 GiB if that is less. */
  Run(long capacity) {
    this.capacity = (int) Math.min(capacity, 1 << 30);
  }

  int capacity() {
    return capacity;
  }

  /** Forgets the records, and keeps their memory. */
  void clear() {
    count = 0;
  }

  /** Forgets the records, and gives up their memory. */
  void release() {
    clear();
    bytes = new byte[0];
    bounds = new int[16];
    dropOrder();
  }

  private void dropOrder() {
    order = new long[0];
    radix = new Radix();
  }

  /** An empty run has room for any one record. */
  boolean hasRoomFor(int length) {
    return count == 0 || (long) bounds[count] + length + (count + 1L) * OVERHEAD <= capacity;
  }

  @Override
  public void accept(byte[] source, int start, int length) {
    int end = bounds[count] + length;
    if (end > bytes.length) {
      // The old array and the new one are both alive for a moment, and need the room.
      dropOrder();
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
    sort();
    for (int i = 0; i < count; i++) {
      int number = (int) (order[i] & NUMBER_MASK);
      sink.accept(bytes, bounds[number], bounds[number + 1] - bounds[number]);
    }
    clear();
  }

  private void sort() {
    if (order.length < count) {
      order = new long[count + count / 8];
    }
    for (int number = 0; number < count; number++) {
      order[number] = number;
    }
    Deque<Tie> ties = new ArrayDeque<>(List.of(new Tie(0, count, 0)));
    while (!ties.isEmpty()) {
      Tie tie = ties.pop();
      label(tie);
      radix.sort(order, tie.from(), tie.to());
      findTies(tie, ties);
    }
  }

  private void label(Tie tie) {
    for (int i = tie.from(); i < tie.to(); i++) {
      int number = (int) (order[i] & NUMBER_MASK);
      int start = bounds[number] + tie.depth();
      int left = bounds[number + 1] - start;
      long digits = Prefix.of(bytes, start, left) >>> (Long.SIZE - DIGITS * Byte.SIZE);
      order[i] = (digits << COUNT_BITS | Math.min(DIGITS, left)) << NUMBER_BITS | number;
    }
  }

  private void findTies(Tie sorted, Deque<Tie> ties) {
    for (int from = sorted.from(), to; from < sorted.to(); from = to) {
      long digits = order[from] >>> NUMBER_BITS;
      to = from + 1;
      while (to < sorted.to() && order[to] >>> NUMBER_BITS == digits) {
        to++;
      }
      if (to - from > 1 && digits % (1 << COUNT_BITS) == DIGITS) {
        ties.push(new Tie(from, to, sorted.depth() + DIGITS));
      }
    }
  }
}
