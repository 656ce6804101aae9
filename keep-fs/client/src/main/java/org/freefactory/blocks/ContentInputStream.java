package org.freefactory.blocks;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads one file's bytes, and hands over none that it has not checked.
 *
 * <p>It fetches little after a seek, and more the longer the reading goes on in order; then it also
 * fetches ahead. Between calls it holds no connection. A failed read can be tried again.
 */
public final class ContentInputStream extends InputStream {
  private static final int FIRST_WINDOW = 64 << 10;

  private final Windows windows;
  private final ReadAhead ahead;
  private final ByteBuffer oneByte = ByteBuffer.allocate(1);
  private @Nullable Window window;

  private long position;
  private long runStart;
  private volatile boolean closed;

  ContentInputStream(Windows windows, Workers workers) {
    this.windows = windows;
    ahead = new ReadAhead(windows, workers);
  }

  /** The size of the file. */
  public long size() {
    return windows.fileSize();
  }

  public synchronized long position() {
    return position;
  }

  /**
   * Moves to a position, without fetching anything.
   *
   * @throws EOFException if it is negative or past the end
   */
  public synchronized void seek(long target) throws IOException {
    checkRange(target, 0);
    position = target;
  }

  @Override
  public synchronized long skip(long count) throws IOException {
    long skipped = Math.max(0, Math.min(count, size() - position));
    seek(position + skipped);
    return skipped;
  }

  /** Returns what is left of the file, as HDFS does. */
  @Override
  public synchronized int available() throws IOException {
    checkRange(position, 0);
    return (int) Math.min(size() - position, Integer.MAX_VALUE);
  }

  @Override
  public synchronized int read() throws IOException {
    return read(oneByte.clear()) < 0 ? -1 : Byte.toUnsignedInt(oneByte.get(0));
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, target.length);
    return read(ByteBuffer.wrap(target, offset, length));
  }

  /** Reads at least one byte if there is room. Returns how many, or -1 at the end. */
  public synchronized int read(ByteBuffer target) throws IOException {
    checkRange(position, 0);
    if (!target.hasRemaining()) {
      return 0;
    }
    if (position == size()) {
      return -1;
    }
    int count = currentWindow(target.remaining()).copy(position, target);
    position += count;
    return count;
  }

  @Override
  public synchronized long transferTo(OutputStream out) throws IOException {
    checkRange(position, 0);
    long start = position;
    while (position < size()) {
      Window current = currentWindow(Windows.LARGEST);
      current.feed(position, current.end(), out::write);
      position = current.end();
    }
    return position - start;
  }

  /**
   * Fills the buffer from a position, and fetches just those bytes. Many threads may call this at
   * once; the stream's own position stays.
   *
   * @throws EOFException if the range is not all inside the file; nothing has been read
   */
  public void readFully(long from, ByteBuffer target) throws IOException {
    checkRange(from, target.remaining());
    for (long at = from; target.hasRemaining(); ) {
      try (Window part = windows.fetch(at, target.remaining())) {
        at += part.copy(at, target);
      }
    }
  }

  /** Lets go of all buffers. The stream stays usable. */
  public synchronized void unbuffer() {
    dropWindow();
    ahead.clear();
  }

  private void dropWindow() {
    if (window != null) {
      window.close();
      window = null;
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    unbuffer();
  }

  private Window currentWindow(int wanted) throws IOException {
    if (window != null && window.contains(position)) {
      return window;
    }
    // A short hop forward, as over a record that is not wanted, still counts as reading in order.
    boolean inOrder =
        window != null && position >= window.end() && position - window.end() < window.length();
    if (!inOrder) {
      runStart = position;
      ahead.clear();
    }
    dropWindow();
    Window next = ahead.take(position);
    long run = position - runStart;
    int length = (int) Math.min(Math.max(Math.max(wanted, FIRST_WINDOW), 2 * run), Windows.LARGEST);
    window = next != null ? next : windows.fetchInOrder(position, length);
    ahead.follow(window, run, length);
    return window;
  }

  private void checkRange(long from, int length) throws IOException {
    if (closed) {
      throw new IOException("Stream is closed");
    }
    if (from < 0 || from > size() - length) {
      throw new EOFException(
          (length == 0 ? "Cannot seek to " : "Cannot read " + length + " bytes at ")
              + from
              + " in a file of "
              + size()
              + " bytes");
    }
  }
}
