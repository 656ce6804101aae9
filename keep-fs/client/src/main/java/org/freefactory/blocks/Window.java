package org.freefactory.blocks;

import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * A run of a file's bytes that has been fetched and checked.
 *
 * @param start the position in the file of its first byte
 * @param offset where that byte is in the spool
 */
record Window(long start, int length, Spool spool, int offset) implements AutoCloseable {
  long end() {
    return start + length;
  }

  boolean contains(long position) {
    return position >= start && position < end();
  }

  /** Copies as much as there is and as fits, from a position in the file. Returns how much. */
  int copy(long position, ByteBuffer target) throws IOException {
    int count = (int) Math.min(target.remaining(), end() - position);
    feed(position, position + count, target::put);
    return count;
  }

  /** Passes on the bytes between two positions in the file. */
  void feed(long from, long to, Bytes.Sink sink) throws IOException {
    spool.feed(offset + (int) (from - start), offset + (int) (to - start), sink);
  }

  @Override
  public void close() {
    spool.close();
  }
}
