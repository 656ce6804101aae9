package org.freefactory.sorting;

import java.io.IOException;
import java.io.OutputStream;

/**
 * Buffers a stream for one thread. The JDK's buffer takes a lock, which costs more than a record.
 */
final class RecordBuffer extends OutputStream {
  private final OutputStream out;
  private final byte[] buffer = new byte[64 << 10];
  private int used;

  RecordBuffer(OutputStream out) {
    this.out = out;
  }

  @Override
  public void write(int value) throws IOException {
    if (used == buffer.length) {
      flush();
    }
    buffer[used++] = (byte) value;
  }

  @Override
  public void write(byte[] bytes, int start, int length) throws IOException {
    if (length > buffer.length - used) {
      flush();
    }
    if (length > buffer.length) {
      out.write(bytes, start, length);
    } else {
      System.arraycopy(bytes, start, buffer, used, length);
      used += length;
    }
  }

  @Override
  public void flush() throws IOException {
    out.write(buffer, 0, used);
    used = 0;
  }

  @Override
  public void close() throws IOException {
    try (out) {
      flush();
    }
  }
}
