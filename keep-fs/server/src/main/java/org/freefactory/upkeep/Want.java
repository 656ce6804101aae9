package org.freefactory.upkeep;

/**
 * How many durable copies a block should have.
 *
 * @param needed with fewer it is damaged, and no copy may go
 * @param desired it gets this many where there are servers with room for them
 */
record Want(int needed, int desired) {
  /** Of a scratch block, and of one that no root uses. */
  static final Want NONE = exactly(0);

  Want {
    if (needed < 0 || desired < needed) {
      throw new IllegalArgumentException("Cannot need " + needed + " and desire " + desired);
    }
  }

  static Want exactly(int copies) {
    return new Want(copies, copies);
  }

  /** Returns what satisfies both. */
  Want and(Want other) {
    return new Want(Math.max(needed, other.needed), Math.max(desired, other.desired));
  }
}
