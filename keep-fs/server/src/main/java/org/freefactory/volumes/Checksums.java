package org.freefactory.volumes;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.zip.CRC32C;
import org.apache.hadoop.util.CrcUtil;
import org.apache.hadoop.util.PureJavaCrc32C;

/**
 * The file beside a block: a header, and for each chunk the CRC32C of the block up to the chunk's
 * end. Two entries give the CRC32C of everything between them, however far apart they are.
 *
 * <p>It is never synced, because it can be made again from a block that has its MD5.
 */
final class Checksums implements Closeable {
  static final int CHUNK = 4096;

  /** "CRC1": the kind of file and its format. */
  private static final int MAGIC = 0x43524331;

  private static final int HEADER = 2 * Integer.BYTES;

  private final FileChannel file;

  private Checksums(FileChannel file) {
    this.file = file;
  }

  /** Hashing a block of one chunk at each read is quicker than a second file would be. */
  static boolean areKeptFor(long blockSize) {
    return blockSize > CHUNK;
  }

  static long fileSize(long blockSize) {
    return HEADER + (blockSize + CHUNK - 1) / CHUNK * Integer.BYTES;
  }

  static byte[] file(int blockSize, byte[] entries) {
    return ByteBuffer.allocate(HEADER + entries.length)
        .putInt(MAGIC)
        .putInt(blockSize)
        .put(entries)
        .array();
  }

  static Checksums open(Path path, long blockSize) throws IOException {
    Checksums checksums;
    try {
      checksums = new Checksums(FileChannel.open(path));
    } catch (NoSuchFileException e) {
      throw new SuspectCopyException("its checksums are missing");
    }
    try {
      ByteBuffer header = OpenCopy.read(checksums.file, 0, ByteBuffer.allocate(HEADER));
      if (header.getInt() != MAGIC || header.getInt() != blockSize) {
        throw new SuspectCopyException("its size is not the one that was stored");
      }
      return checksums;
    } catch (IOException e) {
      checksums.close();
      throw e;
    }
  }

  /** Returns the CRC32C of the block's first so many chunks. */
  int ofFirst(int chunks) throws IOException {
    long position = HEADER + (chunks - 1L) * Integer.BYTES;
    return chunks == 0
        ? 0
        : OpenCopy.read(file, position, ByteBuffer.allocate(Integer.BYTES)).getInt();
  }

  static int of(ByteBuffer bytes) {
    CRC32C crc = new CRC32C();
    crc.update(bytes.duplicate());
    return (int) crc.getValue();
  }

  /** Returns the CRC32C of two runs of bytes, one after the other. */
  static int join(int first, int second, int secondLength) {
    return CrcUtil.compose(first, second, secondLength, PureJavaCrc32C::mod);
  }

  /** Returns the CRC32C of the second of two runs. Joining is an XOR, so it undoes itself. */
  static int split(int first, int both, int secondLength) {
    return join(first, both, secondLength);
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
