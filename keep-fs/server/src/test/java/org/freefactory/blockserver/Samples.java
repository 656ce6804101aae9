package org.freefactory.blockserver;

import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.zip.CRC32C;

/** Bytes to store, and ways to spoil them. */
public final class Samples {
  public static final int MIB = 1 << 20;

  /** The first of the two messages with one MD5 that Wang, Feng, Lai and Yu published in 2004. */
  private static final String COLLIDING =
      "d131dd02c5e6eec4693d9a0698aff95c2fcab58712467eab4004583eb8fb7f89"
          + "55ad340609f4b30283e488832571415a085125e8f7cdc99fd91dbdf280373c5b"
          + "d8823e3156348f5bae6dacd436c919c6dd53e2b487da03fd02396306d248cda0"
          + "e99f33420f577ee8ce54b67080a80d1ec69821bcb6a8839396f9652b6ff72a70";

  private static final AtomicLong SEEDS = new AtomicLong();

  /** Different bytes with the same MD5. */
  public record Twins(byte[] first, byte[] second) {}

  private Samples() {}

  /** Returns bytes that no other call has given. */
  public static byte[] fresh(int size) {
    byte[] bytes = new byte[size];
    new SplittableRandom(SEEDS.incrementAndGet()).nextBytes(bytes);
    return bytes;
  }

  /** The published pair still collides with any common ending. */
  public static Twins twins(int size) {
    byte[] first = fresh(size);
    System.arraycopy(HexFormat.of().parseHex(COLLIDING), 0, first, 0, 128);
    byte[] second = first.clone();
    for (int index : new int[] {19, 45, 59, 83, 109, 123}) {
      second[index] ^= (byte) 0x80;
    }
    return new Twins(first, second);
  }

  public static void flipByte(Path path, long position) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.seek(position);
      int old = file.read();
      file.seek(position);
      file.write(~old);
    }
  }

  public static byte[] drain(InputStream in) throws IOException {
    try (in) {
      return in.readAllBytes();
    }
  }

  public static int crc32c(byte[] bytes, int from, int to) {
    CRC32C crc = new CRC32C();
    crc.update(Arrays.copyOfRange(bytes, from, to));
    return (int) crc.getValue();
  }
}
