package org.freefactory.upkeep;

import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;

/**
 * Numbers blocks from 0, in the order in which they are added. Hints are ignored.
 *
 * <p>It is a hash table with linear probing, in arrays: a map of locators would take four times the
 * heap, and give the garbage collector millions of objects to trace.
 */
final class BlockIndex {
  static final int ABSENT = -1;

  /** Users choose the locators in a manifest, and must not be able to choose their slots. */
  private final long salt = ThreadLocalRandom.current().nextLong();

  private long[] highs = new long[16];
  private long[] lows = new long[16];
  private int[] sizes = new int[16];

  /** Each holds a block's number plus one, or 0. At most half are taken. */
  private int[] slots = new int[32];

  private int count;

  int count() {
    return count;
  }

  Locator block(int number) {
    return new Locator(new Md5(highs[number], lows[number]), sizes[number]);
  }

  /** Returns a block's number, or {@link #ABSENT}. */
  int find(Locator block) {
    return slots[slotOf(block.md5().high(), block.md5().low(), block.size())] - 1;
  }

  /** Returns a block's number, which is the next free one if the block is new. */
  int add(Locator block) {
    int known = find(block);
    if (known != ABSENT) {
      return known;
    }
    if (count == sizes.length) {
      grow();
    }
    highs[count] = block.md5().high();
    lows[count] = block.md5().low();
    sizes[count] = block.size();
    enter(count);
    return count++;
  }

  private void grow() {
    highs = Arrays.copyOf(highs, 2 * count);
    lows = Arrays.copyOf(lows, 2 * count);
    sizes = Arrays.copyOf(sizes, 2 * count);
    slots = new int[4 * count];
    for (int number = 0; number < count; number++) {
      enter(number);
    }
  }

  private void enter(int number) {
    slots[slotOf(highs[number], lows[number], sizes[number])] = number + 1;
  }

  /** Returns the slot that has this block, or the free one where it would go. */
  private int slotOf(long high, long low, int size) {
    int mask = slots.length - 1;
    int slot = (int) scramble(scramble(scramble(salt ^ high) ^ low) ^ size) & mask;
    for (int number = slots[slot] - 1; number != ABSENT; number = slots[slot] - 1) {
      if (highs[number] == high && lows[number] == low && sizes[number] == size) {
        break;
      }
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private static long scramble(long value) {
    long product = value * 0x9e3779b97f4a7c15L;
    return product ^ (product >>> 32);
  }
}
