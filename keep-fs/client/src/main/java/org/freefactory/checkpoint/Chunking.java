package org.freefactory.checkpoint;

/**
 * How files are cut.
 *
 * @param size of a chunk, or for {@link Kind#CONTENT} about their mean, at the start of a version
 */
public record Chunking(Kind kind, int size) {
  public static final int SMALLEST = 512;
  public static final int LARGEST = 1 << 20;
  public static final Chunking DEFAULT = new Chunking(Kind.AUTO, 4096);

  /** How many chunks a version has before they begin to grow. */
  private static final int SMALL_CHUNKS = 1 << 17;

  /** Where chunks end. */
  public enum Kind {
    /** Fixed for a core image, and by content for all else. */
    AUTO,
    /** Best where bytes change in place. In a core image they are aligned with its pages. */
    FIXED,
    /** Best where bytes are inserted or removed. */
    CONTENT
  }

  public Chunking {
    if (size < SMALLEST || size > LARGEST || Integer.bitCount(size) != 1) {
      throw new IllegalArgumentException(
          "A chunk's size is a power of two from 512 bytes to 1 MiB, not " + size);
    }
  }

  /**
   * Returns the size so far into a version. It doubles whenever the distance does, so the number of
   * chunks grows with the logarithm of the size, which need not be known beforehand.
   */
  int sizeAt(long position) {
    long times = position / size / SMALL_CHUNKS;
    return (int) Math.min(times == 0 ? size : 2L * size * Long.highestOneBit(times), LARGEST);
  }
}
