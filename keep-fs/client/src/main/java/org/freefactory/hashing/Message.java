package org.freefactory.hashing;

import java.io.IOException;

/** Bytes to be hashed, which another thread may read. */
public interface Message {
  int size();

  /** Copies so many bytes from a position to the start of the target. */
  void read(int position, byte[] target, int length) throws IOException;

  static Message of(byte[] bytes) {
    return new Message() {
      @Override
      public int size() {
        return bytes.length;
      }

      @Override
      public void read(int position, byte[] target, int length) {
        System.arraycopy(bytes, position, target, 0, length);
      }
    };
  }
}
