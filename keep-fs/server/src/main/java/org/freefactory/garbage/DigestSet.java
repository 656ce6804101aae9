package org.freefactory.garbage;

import org.freefactory.manifest.Md5;

/** A set of digests in one array, at 21 to 43 bytes each. */
public final class DigestSet {
  /** Pairs of halves, found by linear probing. Two zeros are a free slot. */
  private long[] slots = new long[32];

  private int size;
  private boolean hasZero;

  /** Returns whether the digest is new. */
  public boolean add(Md5 digest) {
    if (contains(digest)) {
      return false;
    }
    if (isFree(digest.high(), digest.low())) {
      hasZero = true;
      return true;
    }
    if (++size > slots.length / 8 * 3) {
      long[] old = slots;
      slots = new long[Math.multiplyExact(old.length, 2)];
      for (int slot = 0; slot < old.length; slot += 2) {
        if (!isFree(old[slot], old[slot + 1])) {
          put(old[slot], old[slot + 1]);
        }
      }
    }
    put(digest.high(), digest.low());
    return true;
  }

  public boolean contains(Md5 digest) {
    if (isFree(digest.high(), digest.low())) {
      return hasZero;
    }
    int slot = find(digest.high(), digest.low());
    return !isFree(slots[slot], slots[slot + 1]);
  }

  private void put(long high, long low) {
    int slot = find(high, low);
    slots[slot] = high;
    slots[slot + 1] = low;
  }

  private int find(long high, long low) {
    int mask = slots.length - 2;
    int slot = Long.hashCode(high ^ low) & mask;
    while (!isFree(slots[slot], slots[slot + 1])
        && (slots[slot] != high || slots[slot + 1] != low)) {
      slot = (slot + 2) & mask;
    }
    return slot;
  }

  private static boolean isFree(long high, long low) {
    return high == 0 && low == 0;
  }
}
