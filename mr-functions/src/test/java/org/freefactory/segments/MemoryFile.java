package org.freefactory.segments;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.Objects;
import org.freefactory.step.InputFile;

/** A file in memory, which arrives in pieces of a few bytes or kilobytes, as from a network. */
public record MemoryFile(String path, byte[] bytes) implements InputFile {
  static MemoryFile of(String path, String text) {
    return new MemoryFile(path, text.getBytes(UTF_8));
  }

  @Override
  public long size() {
    return bytes.length;
  }

  @Override
  public InputStream open() {
    return new FilterInputStream(new ByteArrayInputStream(bytes)) {
      @Override
      public int read(byte[] target, int offset, int length) throws IOException {
        int piece = 1 + in.available() % (bytes.length < 9999 ? 7 : 9999);
        return in.read(target, offset, Math.min(length, piece));
      }
    };
  }

  @Override
  public InputFile slice(long offset, long length) {
    Objects.checkFromIndexSize(offset, length, size());
    return new MemoryFile(path, Arrays.copyOfRange(bytes, (int) offset, (int) (offset + length)));
  }
}
