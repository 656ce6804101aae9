package org.freefactory.step;

/**
 * All that the steps of one level wrote under one number, end to end in step order. Each level has
 * buckets of its own.
 *
 * @param level the level of the steps that write it
 * @param number from 0 up to {@link #MAX_COUNT}, exclusive
 */
public record Bucket(int level, int number) {
  /** The most buckets that a level has, and that one step is given. */
  public static final int MAX_COUNT = 100_000;

  public Bucket {
    if (level < 0 || number < 0 || number >= MAX_COUNT) {
      throw new IllegalArgumentException(
          "There is no bucket %s/%s: levels count from 0, and numbers from 0 to %s"
              .formatted(level, number, MAX_COUNT - 1));
    }
  }

  @Override
  public String toString() {
    return level + "/" + number;
  }
}
