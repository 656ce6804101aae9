package org.freefactory.sorting;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** A record's first bytes as a number, which is quicker to compare than they are. */
final class Prefix {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  private Prefix() {}

  /** Returns the first eight bytes, highest first, with zeros for any that are missing. */
  static long of(byte[] bytes, int start, int length) {
    if (length >= Long.BYTES) {
      return (long) LONGS.get(bytes, start);
    }
    long prefix = 0;
    for (int i = 0; i < length; i++) {
      prefix |= (bytes[start + i] & 0xffL) << (Long.SIZE - Byte.SIZE * (i + 1));
    }
    return prefix;
  }
}
