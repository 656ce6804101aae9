package org.freefactory.compression;

import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;

/**
 * Gives the last byte of a stream in a read of its own.
 *
 * <p>zstd-jni takes the end of its input for clean if any frame has ended since its latest read,
 * even though another has begun. Read this way, only a frame that ends with the last byte counts.
 */
final class LastByteApart extends PushbackInputStream {
  LastByteApart(InputStream source) {
    super(source);
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    int count = super.read(bytes, offset, length);
    if (count > 1) {
      count--;
      unread(bytes[offset + count]);
    }
    return count;
  }
}
