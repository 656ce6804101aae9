package org.freefactory.benchmarks.client;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Endless bytes that no compressor shrinks and that never repeat, made at the speed of a copy: each
 * chunk is the same random words, masked with a word of its own.
 */
public record Noise(long seed) {
  public static final int CHUNK = 128 << 10;

  private static final int CHUNK_WORDS = CHUNK / Long.BYTES;
  private static final long[] POOL = new SplittableRandom(0).longs(CHUNK_WORDS).toArray();
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /** Returns the first {@code length} bytes of a chunk, a multiple of eight. */
  public byte[] chunk(long number, int length) {
    byte[] bytes = new byte[length];
    fill(number, bytes);
    return bytes;
  }

  public void write(OutputStream out, long size) throws IOException {
    byte[] buffer = new byte[CHUNK];
    for (long position = 0; position < size; position += CHUNK) {
      fill(position / CHUNK, buffer);
      out.write(buffer, 0, (int) Math.min(CHUNK, size - position));
    }
  }

  /** Tells whether a stream has just what {@link #write} writes. */
  boolean matches(InputStream in, long size) throws IOException {
    byte[] expected = new byte[CHUNK];
    byte[] actual = new byte[CHUNK];
    for (long position = 0; position < size; position += CHUNK) {
      int length = (int) Math.min(CHUNK, size - position);
      fill(position / CHUNK, expected);
      if (!Arrays.equals(expected, 0, length, actual, 0, in.readNBytes(actual, 0, length))) {
        return false;
      }
    }
    return in.read() < 0;
  }

  /** Returns the eight bytes at a position that is a multiple of eight. */
  long wordAt(long position) {
    return POOL[(int) (position % CHUNK) / Long.BYTES] ^ mask(position / CHUNK);
  }

  static long word(byte[] bytes, int offset) {
    return (long) WORDS.get(bytes, offset);
  }

  private void fill(long chunk, byte[] buffer) {
    long mask = mask(chunk);
    for (int word = 0; word < buffer.length / Long.BYTES; word++) {
      WORDS.set(buffer, word * Long.BYTES, POOL[word] ^ mask);
    }
  }

  private long mask(long chunk) {
    return new SplittableRandom(new SplittableRandom(seed).nextLong() + chunk).nextLong();
  }
}
