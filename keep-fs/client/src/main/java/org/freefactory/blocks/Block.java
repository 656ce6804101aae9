package org.freefactory.blocks;

import java.io.IOException;
import java.security.MessageDigest;
import java.util.zip.CRC32C;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;

/** Bytes that have been hashed, and are ready to be sent. */
record Block(Locator locator, int crc32c, Bytes bytes) {
  static Block of(Bytes bytes) throws IOException {
    MessageDigest md5 = Md5.newDigest();
    CRC32C crc = new CRC32C();
    bytes.feed(
        (page, offset, length) -> {
          md5.update(page, offset, length);
          crc.update(page, offset, length);
        });
    return new Block(new Locator(Md5.finish(md5), bytes.size()), (int) crc.getValue(), bytes);
  }
}
