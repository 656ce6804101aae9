package org.freefactory.checkpoint;

import java.nio.ByteBuffer;

/** The SHA-256 of a chunk. */
record Digest(long first, long second, long third, long fourth) {
  static final int BYTES = 32;

  /** Stands for any chunk of zeros, which needs no hashing and no storing. */
  static final Digest ZEROS = new Digest(0, 0, 0, 0);

  static Digest read(ByteBuffer bytes) {
    return new Digest(bytes.getLong(), bytes.getLong(), bytes.getLong(), bytes.getLong());
  }

  // A record's own methods are made at run time, which a short command pays dearly for.
  @Override
  public int hashCode() {
    return (int) first;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Digest digest
        && first == digest.first
        && second == digest.second
        && third == digest.third
        && fourth == digest.fourth;
  }
}
