package org.freefactory.checkpoint;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.apache.commons.codec.digest.DigestUtils;

/** Says where the chunks of one file end. */
final class Cutter {
  /** No chunk is longer. */
  static final int LONGEST = 4 * Chunking.LARGEST;

  /** A random number for each byte. To change them would cost every name one full save. */
  private static final long[] GEAR =
      IntStream.range(0, 256)
          .mapToLong(
              value -> ByteBuffer.wrap(DigestUtils.sha256(new byte[] {(byte) value})).getLong())
          .toArray();

  private static final int ELF_64_BITS_LITTLE_ENDIAN = 0x0102;
  private static final int ELF_MAGIC = 0x464c457f;
  private static final int ELF_CORE = 4;
  private static final int ELF_LOADED = 1;
  private static final int ELF_HEADER = 64;
  private static final int ELF_ENTRY = 56;

  private final boolean fixed;

  /** Fixed chunks are counted from here. */
  private final long origin;

  /** Takes the first bytes of the file. */
  Cutter(Chunking.Kind kind, ByteBuffer start) {
    OptionalLong memory = memoryInCore(start.slice().order(ByteOrder.LITTLE_ENDIAN));
    fixed = kind == Chunking.Kind.FIXED || (kind == Chunking.Kind.AUTO && memory.isPresent());
    origin = memory.orElse(0);
  }

  /**
   * Finds where a core image's memory begins. {@code gcore} puts it at any offset, and a chunk that
   * straddled two pages would change with either.
   */
  private static OptionalLong memoryInCore(ByteBuffer elf) {
    if (elf.limit() < ELF_HEADER
        || elf.getInt(0) != ELF_MAGIC
        || elf.getShort(4) != ELF_64_BITS_LITTLE_ENDIAN
        || elf.getShort(16) != ELF_CORE) {
      return OptionalLong.empty();
    }
    long entry = elf.getLong(32);
    for (int left = elf.getChar(56);
        left > 0 && entry >= 0 && entry <= elf.limit() - ELF_ENTRY;
        left--) {
      if (elf.getInt((int) entry) == ELF_LOADED) {
        return OptionalLong.of(elf.getLong((int) entry + 8));
      }
      entry += ELF_ENTRY;
    }
    return OptionalLong.empty();
  }

  /**
   * Returns the length of the chunk that begins at {@code from}, or 0 if it goes on past {@code
   * to}.
   *
   * @param offset where that is in the file
   */
  int next(byte[] bytes, int from, int to, long offset, int size) {
    int length =
        fixed ? size - Math.floorMod(offset - origin, size) : byContent(bytes, from, to, size);
    return length <= to - from ? length : 0;
  }

  /** FastCDC: no cut in the first half of the size, an unlikely one in the second, then likely. */
  private static int byContent(byte[] bytes, int from, int to, int size) {
    int bits = Integer.numberOfTrailingZeros(size);
    long strict = -1L << (Long.SIZE - bits - 1);
    long loose = -1L << (Long.SIZE - bits + 2);
    long hash = 0;
    int at = from + size / 2;
    for (int end = Math.min(from + size, to); at < end; at++) {
      hash = (hash << 1) + GEAR[bytes[at] & 0xff];
      if ((hash & strict) == 0) {
        return at + 1 - from;
      }
    }
    for (int end = Math.min(from + 4 * size, to); at < end; at++) {
      hash = (hash << 1) + GEAR[bytes[at] & 0xff];
      if ((hash & loose) == 0) {
        return at + 1 - from;
      }
    }
    return 4 * size;
  }
}
