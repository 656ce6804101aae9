package org.freefactory.hashing;

import java.io.IOException;

/** A message whose disk fails after its first piece. */
record Unreadable(int size) implements Message {
  static final String PROBLEM = "bad sector";

  @Override
  public void read(int position, byte[] target, int length) throws IOException {
    if (position > 0) {
      throw new IOException(PROBLEM);
    }
  }
}
