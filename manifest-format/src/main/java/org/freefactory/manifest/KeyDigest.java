package org.freefactory.manifest;

import java.io.OutputStream;
import java.security.MessageDigest;

/** Works out the key of the text that is written to it. */
final class KeyDigest extends OutputStream {
  private final MessageDigest digest = Md5.newDigest();
  private long size;

  @Override
  public void write(int value) {
    digest.update((byte) value);
    size++;
  }

  @Override
  public void write(byte[] bytes, int offset, int length) {
    digest.update(bytes, offset, length);
    size += length;
  }

  Key finish() {
    return new Key(Md5.finish(digest), size);
  }
}
