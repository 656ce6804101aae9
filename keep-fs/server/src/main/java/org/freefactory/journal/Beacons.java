package org.freefactory.journal;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.apache.http.HttpStatus.SC_CONFLICT;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalLong;
import org.freefactory.blocks.Refusal;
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

  /**
   * Passes a user's block on, unless it would pass for a beacon and so choose the tree of a
   * recovery.
   *
   * @throws Refusal as for a collision, on which the writer cuts the block in two
   */
  public static InputStream refuse(InputStream block, OptionalLong size) throws IOException {
    if (size.orElse(SIZE) != SIZE) {
      return block;
    }
    byte[] start = block.readNBytes(MAGIC.length);
    if (Arrays.equals(start, MAGIC)) {
      throw new Refusal(
          SC_CONFLICT, "only a controller stores a block of this form; cut it in two");
    }
    return new SequenceInputStream(new ByteArrayInputStream(start), block);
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
