package org.freefactory.volumes;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.freefactory.volumes.Checksums.CHUNK;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.zip.CRC32C;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;

/** Works out a block's MD5 and its {@link Checksums} in one pass. */
final class Digests {
  private final MessageDigest md5 = Md5.newDigest();
  private final CRC32C crc = new CRC32C();
  private final ByteArrayOutputStream table = new ByteArrayOutputStream();
  private final DataOutputStream entries = new DataOutputStream(table);
  private int size;

  int size() {
    return size;
  }

  void update(byte[] bytes, int length) throws IOException {
    md5.update(bytes, 0, length);
    for (int done = 0; done < length; ) {
      int count = Math.min(length - done, CHUNK - size % CHUNK);
      crc.update(bytes, done, count);
      done += count;
      size += count;
      if (size % CHUNK == 0) {
        entries.writeInt((int) crc.getValue());
      }
    }
  }

  /** Ends the pass. */
  Locator locator() throws IOException {
    if (size % CHUNK != 0) {
      entries.writeInt((int) crc.getValue());
    }
    return new Locator(Md5.finish(md5), size);
  }

  /** Puts the checksums beside a copy, once the pass has ended. */
  void saveChecksums(Copy copy) throws IOException {
    if (Checksums.areKeptFor(size)) {
      Path draft = copy.volume().newTemporaryPath();
      try {
        Files.write(draft, Checksums.file(size, table.toByteArray()));
        Files.move(draft, copy.checksumsPath(), ATOMIC_MOVE);
      } catch (IOException e) {
        Files.deleteIfExists(draft);
        throw e;
      }
    }
  }
}
