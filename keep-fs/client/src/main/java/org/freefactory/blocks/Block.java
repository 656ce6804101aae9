package org.freefactory.blocks;

import java.io.IOException;
import org.freefactory.manifest.Locator;

/** Bytes that have been hashed, and are ready to be sent. */
record Block(Locator locator, int crc32c, Bytes bytes) {
  static Block of(Bytes bytes) throws IOException {
    int crc32c = bytes.crc32c();
    return new Block(new Locator(bytes.md5(), bytes.size()), crc32c, bytes);
  }
}
