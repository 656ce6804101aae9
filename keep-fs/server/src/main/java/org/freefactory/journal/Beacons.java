package org.freefactory.journal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;
import org.freefactory.keep.stored.TreeCopy;
import org.freefactory.rpc.Codec;

/**
 * The block that leads to a seal when ZooKeeper is lost. Every beacon has the same odd size, so the
 * servers' indexes show where to look.
 */
public final class Beacons {
  public static final int SIZE = 16_381;
  static final int FORMAT = 1;
  private static final byte[] MAGIC = "free-factory tree copy\n".getBytes(US_ASCII);

  private Beacons() {}

  static byte[] encode(TreeCopy copy) throws IOException {
    byte[] record = Codec.of(TreeCopy.class).encodeWithSchema(copy);
    return ByteBuffer.allocate(SIZE).put(MAGIC).putInt(record.length).put(record).array();
  }

  /** Returns nothing for a block that only happens to have the size. */
  public static Optional<TreeCopy> decode(byte[] block) throws IOException {
    if (block.length != SIZE || !Arrays.equals(block, 0, MAGIC.length, MAGIC, 0, MAGIC.length)) {
      return Optional.empty();
    }
    int start = MAGIC.length + Integer.BYTES;
    int length = ByteBuffer.wrap(block).getInt(MAGIC.length);
    return length < 0 || length > SIZE - start
        ? Optional.empty()
        : Optional.of(
            Codec.of(TreeCopy.class).decode(Arrays.copyOfRange(block, start, start + length)));
  }

  /** Refuses a copy that a later release wrote. */
  public static void checkFormat(TreeCopy copy) throws IOException {
    if (copy.getFormat() > FORMAT) {
      throw new IOException(
          "This copy of the tree has format "
              + copy.getFormat()
              + ", and this release reads up to "
              + FORMAT);
    }
  }
}
