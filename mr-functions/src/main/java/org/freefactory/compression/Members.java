package org.freefactory.compression;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.apache.commons.io.input.CloseShieldInputStream;

/**
 * Decodes compressed members that follow one another. Like {@code zcat}, and unlike the libraries,
 * it lets zeros pad the end, as tapes and some archivers leave them.
 */
final class Members extends InputStream {
  /** Starts on one member, and leaves the source just behind it when that ends. */
  @FunctionalInterface
  interface Decoder {
    InputStream open(InputStream source) throws IOException;
  }

  private final BufferedInputStream source;
  private final Decoder decoder;
  private InputStream member;

  Members(BufferedInputStream source, Decoder decoder) throws IOException {
    this.source = source;
    this.decoder = decoder;
    member = decoder.open(CloseShieldInputStream.wrap(source));
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    int count = member.read(bytes, offset, length);
    while (count < 0 && hasAnotherMember()) {
      member.close();
      member = decoder.open(CloseShieldInputStream.wrap(source));
      count = member.read(bytes, offset, length);
    }
    return count;
  }

  private boolean hasAnotherMember() throws IOException {
    source.mark(1);
    int next = source.read();
    if (next > 0) {
      source.reset();
      return true;
    }
    while (next == 0) {
      next = source.read();
    }
    if (next > 0) {
      throw new IOException("there is more after the zeros at its end");
    }
    return false;
  }

  @Override
  public void close() throws IOException {
    try (source) {
      member.close();
    }
  }
}
