package org.freefactory.checkpoint;

import java.security.DigestException;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.codec.digest.DigestUtils;

/** A stretch of a file, which is cut by one thread and then hashed by another. */
final class Slab {
  private static final byte[] ZEROS = new byte[4096];

  private final byte[] bytes = new byte[2 * Cutter.LONGEST];
  private final List<Integer> lengths = new ArrayList<>();
  private int filled;
  private int cut;

  byte[] bytes() {
    return bytes;
  }

  int filled() {
    return filled;
  }

  /** Where the last chunk ends. */
  int cut() {
    return cut;
  }

  List<Integer> lengths() {
    return lengths;
  }

  boolean isFull() {
    return filled == bytes.length;
  }

  /** Returns how many of the bytes there was room for. */
  int fill(byte[] source, int offset, int length) {
    int count = Math.min(length, bytes.length - filled);
    System.arraycopy(source, offset, bytes, filled, count);
    filled += count;
    return count;
  }

  void addChunk(int length) {
    lengths.add(length);
    cut += length;
  }

  void clear() {
    lengths.clear();
    filled = 0;
    cut = 0;
  }

  /** Returns the digests of the chunks, end to end. */
  byte[] hash() {
    MessageDigest sha256 = DigestUtils.getSha256Digest();
    byte[] digests = new byte[lengths.size() * Digest.BYTES];
    try {
      for (int chunk = 0, from = 0; chunk < lengths.size(); from += lengths.get(chunk++)) {
        if (!isZeros(from, from + lengths.get(chunk))) {
          sha256.update(bytes, from, lengths.get(chunk));
          sha256.digest(digests, chunk * Digest.BYTES, Digest.BYTES);
        }
      }
    } catch (DigestException e) {
      throw new IllegalStateException(e);
    }
    return digests;
  }

  private boolean isZeros(int from, int to) {
    for (int at = from; at < to; at += ZEROS.length) {
      int length = Math.min(to - at, ZEROS.length);
      if (!Arrays.equals(bytes, at, at + length, ZEROS, 0, length)) {
        return false;
      }
    }
    return true;
  }
}
