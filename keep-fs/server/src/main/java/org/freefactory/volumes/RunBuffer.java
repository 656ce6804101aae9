package org.freefactory.volumes;

import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;

/**
 * Memory outside the heap for reading a disk. There are only a few long buffers in a JVM; while
 * slow clients hold them all, others go on with short ones and do not wait.
 */
final class RunBuffer implements AutoCloseable {
  private static final int SHORT = 128 << 10;
  static final int LONG = 4 << 20;
  private static final Semaphore LONG_ONES = new Semaphore(12);
  private static final Deque<ByteBuffer> FREE_SHORT = new ConcurrentLinkedDeque<>();
  private static final Deque<ByteBuffer> FREE_LONG = new ConcurrentLinkedDeque<>();

  private final ByteBuffer buffer;

  private RunBuffer(Deque<ByteBuffer> free, int size) {
    ByteBuffer used = free.poll();
    buffer = used == null ? ByteBuffer.allocateDirect(size) : used;
  }

  static RunBuffer borrow(int wanted) {
    return wanted > SHORT && LONG_ONES.tryAcquire()
        ? new RunBuffer(FREE_LONG, LONG)
        : new RunBuffer(FREE_SHORT, SHORT);
  }

  /** Returns the buffer, empty, with room for this many bytes at most. */
  ByteBuffer limitedTo(int bytes) {
    return buffer.clear().limit(Math.min(bytes, buffer.capacity()));
  }

  @Override
  public void close() {
    if (buffer.capacity() == LONG) {
      FREE_LONG.push(buffer);
      LONG_ONES.release();
    } else {
      FREE_SHORT.push(buffer);
    }
  }
}
