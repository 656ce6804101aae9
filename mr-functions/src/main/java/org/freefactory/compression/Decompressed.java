package org.freefactory.compression;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import org.apache.commons.io.input.BoundedInputStream;
import org.apache.commons.io.input.ProxyInputStream;
import org.apache.commons.io.input.TaggedInputStream;
import org.freefactory.step.PermanentFailureException;

/**
 * Takes one layer of compression off a file, if it has one. Damage in the file is a permanent
 * failure that names it; a failure to fetch the file is not.
 */
public final class Decompressed {
  private static final int BUFFER_BYTES = 64 << 10;

  private final TaggedInputStream stored;
  private final Buffer buffer;
  private final String name;
  private final Compression compression;

  private Decompressed(
      TaggedInputStream stored, Buffer buffer, String name, Compression compression) {
    this.buffer = buffer;
    this.stored = stored;
    this.name = name;
    this.compression = compression;
  }

  /** Closing the result closes the source. */
  public static InputStream open(InputStream source, String name) throws IOException {
    return open(source, name, Compression.LARGEST_WINDOW_BITS);
  }

  /** The same, but fails on a file that needs more memory than 2 to the power of so many bytes. */
  public static InputStream open(InputStream source, String name, int memoryBits)
      throws IOException {
    TaggedInputStream stored = new TaggedInputStream(source);
    Buffer in = new Buffer(BoundedInputStream.builder().setInputStream(stored).get());
    in.mark(Compression.SIGNATURE_BYTES);
    byte[] start = in.readNBytes(Compression.SIGNATURE_BYTES);
    in.reset();
    Optional<Compression> compression = Compression.of(start, name);
    return compression.isEmpty()
        ? in
        : new Decompressed(stored, in, name, compression.get()).decode(memoryBits);
  }

  private InputStream decode(int memoryBits) throws IOException {
    try {
      return new ProxyInputStream(compression.decode(buffer, memoryBits)) {
        @Override
        protected void handleIOException(IOException failure) throws IOException {
          throw blame(failure);
        }
      };
    } catch (IOException e) {
      throw blame(e);
    }
  }

  private IOException blame(IOException failure) {
    if (stored.isCauseOf(failure)) {
      return new IOException("Cannot read " + name + ": " + failure.getMessage(), failure);
    }
    String detail = failure instanceof EOFException ? "it ends too soon" : failure.getMessage();
    return new PermanentFailureException(
        "%s is a truncated or damaged %s file, at or before byte %s: %s"
            .formatted(name, compression, buffer.position(), detail),
        failure);
  }

  /** Knows how much of the file the decoder has taken. */
  private static final class Buffer extends BufferedInputStream {
    private final BoundedInputStream counted;

    Buffer(BoundedInputStream counted) {
      super(counted, BUFFER_BYTES);
      this.counted = counted;
    }

    long position() {
      return counted.getCount() - (count - pos);
    }
  }
}
