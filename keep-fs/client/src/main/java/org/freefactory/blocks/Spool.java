package org.freefactory.blocks;

import static org.freefactory.blocks.PagePool.PAGE;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Bytes in transit: in pages while the pool has any, and from there on in a file. The last page is
 * always in memory, outside the budget, and starts small.
 *
 * <p>One thread fills it; after that many may read. It is freed when each holder has closed it.
 */
final class Spool implements Bytes, AutoCloseable {
  private final PagePool pool;
  private final Path spillDirectory;
  private final List<byte[]> pages = new ArrayList<>();
  private final AtomicInteger holders = new AtomicInteger(1);
  private @Nullable SpillFile spill;
  private byte[] tail;
  private int tailStart;
  private int size;

  Spool(PagePool pool, Path spillDirectory, int expectedSize) {
    this.pool = pool;
    this.spillDirectory = spillDirectory;
    tail = new byte[Math.min(expectedSize, PAGE)];
  }

  @Override
  public int size() {
    return size;
  }

  void append(byte[] bytes, int offset, int length) throws IOException {
    for (int done = 0; done < length; ) {
      int count = makeRoom(length - done);
      System.arraycopy(bytes, offset + done, tail, size - tailStart, count);
      size += count;
      done += count;
    }
  }

  /** Appends exactly this many bytes from a stream. */
  void append(InputStream in, int length) throws IOException {
    for (int end = size + length; size < end; ) {
      int room = makeRoom(end - size);
      int count = in.read(tail, size - tailStart, room);
      if (count < 0) {
        throw new EOFException("the reply ended " + (end - size) + " bytes early");
      }
      size += count;
    }
  }

  /** Returns how many of the wanted bytes now fit in the tail: at least one. */
  private int makeRoom(int wanted) throws IOException {
    if (size - tailStart == PAGE) {
      retireTail();
    }
    int used = size - tailStart;
    if (tail.length < PAGE && wanted > tail.length - used) {
      tail = Arrays.copyOf(tail, Math.min(Math.max(used + wanted, 2 * tail.length), PAGE));
    }
    return Math.min(wanted, tail.length - used);
  }

  private void retireTail() throws IOException {
    byte[] page = spill == null ? pool.take() : null;
    if (page != null) {
      pages.add(tail);
      tail = page;
    } else {
      if (spill == null) {
        spill = SpillFile.create(spillDirectory);
      }
      spill.append(tail);
    }
    tailStart = size;
  }

  @Override
  public void feed(int from, int to, Sink sink) throws IOException {
    byte[] unspilled = null;
    for (int at = from; at < to; ) {
      int offset = at % PAGE;
      int length = Math.min(to - at, PAGE - offset);
      if (at >= tailStart) {
        sink.accept(tail, offset, length);
      } else if (spill == null || at / PAGE < pages.size()) {
        sink.accept(pages.get(at / PAGE), offset, length);
      } else {
        if (unspilled == null) {
          unspilled = new byte[Math.min(to - at, PAGE)];
        }
        spill.read(at - pages.size() * PAGE, unspilled, length);
        sink.accept(unspilled, 0, length);
      }
      at += length;
    }
  }

  /** Adds a holder. Only someone who holds it may call this. */
  Spool retain() {
    holders.incrementAndGet();
    return this;
  }

  @Override
  public void close() {
    if (holders.decrementAndGet() == 0) {
      pages.forEach(pool::release);
      pages.clear();
      pool.release(tail);
      if (spill != null) {
        spill.close();
      }
    }
  }
}
