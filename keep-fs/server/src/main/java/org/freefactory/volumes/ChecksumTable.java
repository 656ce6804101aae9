package org.freefactory.volumes;

import static org.freefactory.volumes.Checksums.CHUNK;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.CRC32C;

/** Works out a block's {@link Checksums} as its bytes go by. */
final class ChecksumTable {
  private final CRC32C crc = new CRC32C();
  private final ByteArrayOutputStream table = new ByteArrayOutputStream();
  private final DataOutputStream entries = new DataOutputStream(table);
  private int size;

  int size() {
    return size;
  }

  void update(byte[] bytes, int length) throws IOException {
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
  void finish() throws IOException {
    if (size % CHUNK != 0) {
      entries.writeInt((int) crc.getValue());
    }
  }

  /** Puts the checksums beside a copy, once the pass has ended. */
  void save(Copy copy) throws IOException {
    if (Checksums.areKeptFor(size)) {
      copy.volume().replace(copy.checksumsPath(), checksums());
    }
  }

  /** As {@link #save}, but a scrub of good copies writes nothing. */
  void mend(Copy copy) throws IOException {
    if (Checksums.areKeptFor(size) && !areSaved(copy.checksumsPath())) {
      save(copy);
    }
  }

  private boolean areSaved(Path file) {
    byte[] right = checksums();
    try (InputStream in = Files.newInputStream(file)) {
      return Arrays.equals(in.readNBytes(right.length + 1), right);
    } catch (IOException e) {
      return false;
    }
  }

  private byte[] checksums() {
    return Checksums.file(size, table.toByteArray());
  }
}
