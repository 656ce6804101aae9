package org.freefactory.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import org.freefactory.step.PermanentFailureException;

/**
 * A place in a file that only moves forward. It can pass over bytes, or take them as the current
 * record, which is valid until the cursor next moves.
 */
public final class Cursor implements Closeable {
  /** The longest line that can be taken. One of any length can be skipped. */
  public static final int LONGEST_LINE = 16 << 20;

  private final InputStream in;
  private final String name;
  private byte[] buffer = new byte[64 << 10];
  private long bufferOffset;
  private int next;
  private int end;
  private int start;
  private int length;
  private boolean seeks = true;

  /**
   * Takes over the stream.
   *
   * @param name what errors call the file
   * @param offset where in the file the stream begins
   */
  public Cursor(InputStream in, String name, long offset) {
    this.in = in;
    this.name = name;
    bufferOffset = offset;
  }

  public long position() {
    return bufferOffset + next;
  }

  /** Returns the next byte, or -1 at the end. */
  public int peek() throws IOException {
    return next < end || fill() ? buffer[next] & 0xff : -1;
  }

  public boolean atEnd() throws IOException {
    return peek() < 0;
  }

  /** Has the cursor read what it passes over, so that its stream can fetch ahead in large parts. */
  public void neverSeek() {
    seeks = false;
  }

  /** Moves on to this offset or the end, without reading where the stream can seek. */
  void jumpTo(long offset) throws IOException {
    while (position() < offset) {
      if (next < end) {
        next += (int) Math.min(offset - position(), end - next);
      } else {
        long skipped = seeks ? in.skip(offset - position()) : 0;
        bufferOffset += skipped;
        if (skipped == 0 && !fill()) {
          return;
        }
      }
    }
  }

  /** Moves past a line, and returns its length without the LF or CRLF. */
  long skipLine() throws IOException {
    long from = position();
    boolean carriageReturn = false;
    while (!atEnd()) {
      int feed = lineFeed(next);
      carriageReturn = feed > next ? buffer[feed - 1] == '\r' : carriageReturn;
      next = feed;
      if (feed < end) {
        long size = position() - from;
        next++;
        return carriageReturn ? size - 1 : size;
      }
    }
    return position() - from - (carriageReturn ? 1 : 0);
  }

  /** Moves past a UTF-8 byte-order mark, if one is next. */
  void skipMark() throws IOException {
    if (has(3) && Arrays.equals(buffer, next, next + 3, "\ufeff".getBytes(UTF_8), 0, 3)) {
      next += 3;
    }
  }

  void skipEmptyLines() throws IOException {
    while (peek() == '\n' || peek() == '\r') {
      next++;
    }
  }

  /** Takes the bytes up to the next LF, and moves past that. Returns false at the end. */
  boolean takeLine() throws IOException {
    int searched = 0;
    while (has(searched + 1)) {
      searched = lineFeed(next + searched) - next;
      if (searched > LONGEST_LINE) {
        throw malformed(position(), "the line is longer than " + (LONGEST_LINE >> 20) + " MiB");
      }
      if (next + searched < end) {
        take(searched);
        next++;
        return true;
      }
    }
    return searched > 0 && take(searched);
  }

  /** Takes so many bytes, or returns false if there are fewer. */
  boolean take(int count) throws IOException {
    if (!has(count)) {
      return false;
    }
    start = next;
    length = count;
    next += count;
    return true;
  }

  /** The array that holds the current record. */
  public byte[] bytes() {
    return buffer;
  }

  public int start() {
    return start;
  }

  public int length() {
    return length;
  }

  public PermanentFailureException malformed(long offset, String problem) {
    return Malformed.at(name, offset, problem);
  }

  /** The index of the next LF, or else the end of what is buffered. */
  private int lineFeed(int from) {
    byte[] bytes = buffer;
    int limit = end;
    for (int i = from; i < limit; i++) {
      if (bytes[i] == '\n') {
        return i;
      }
    }
    return limit;
  }

  private boolean has(int count) throws IOException {
    while (end - next < count) {
      if (!fill()) {
        return false;
      }
    }
    return true;
  }

  /** Reads more, and keeps what has not been passed. */
  private boolean fill() throws IOException {
    if (next > 0) {
      System.arraycopy(buffer, next, buffer, 0, end - next);
      bufferOffset += next;
      end -= next;
      next = 0;
    } else if (end == buffer.length) {
      buffer = Arrays.copyOf(buffer, Math.min(2 * end, LONGEST_LINE + 1));
    }
    int count = in.read(buffer, end, buffer.length - end);
    end += Math.max(count, 0);
    return count > 0;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
