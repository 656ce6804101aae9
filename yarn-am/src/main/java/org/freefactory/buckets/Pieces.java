package org.freefactory.buckets;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.stream.IntStream;
import org.freefactory.blocks.Wallet;
import org.freefactory.job.wire.PackedPieces;
import org.freefactory.manifest.FileContent;
import org.jspecify.annotations.Nullable;

/**
 * What one step wrote to buckets: a piece for each bucket that it gave any byte, end to end in the
 * order of their numbers. A master holds millions of pieces, so the index stays as it was sent.
 */
public final class Pieces {
  public static final Pieces NONE = new Pieces(ByteBuffer.allocate(0), FileContent.EMPTY);

  private static final int END_AT = Integer.BYTES;
  private static final int DIGEST_AT = END_AT + Long.BYTES;
  private static final int DIGEST_BYTES = 16;
  private static final int ENTRY_BYTES = DIGEST_AT + DIGEST_BYTES;

  private final ByteBuffer index;
  private final FileContent content;

  private Pieces(ByteBuffer index, FileContent content) {
    this.index = index;
    this.content = content;
  }

  public static Pieces from(@Nullable PackedPieces wire) {
    return wire == null
        ? NONE
        : new Pieces(wire.getIndex().slice(), Wire.content(wire.getContent()));
  }

  public @Nullable PackedPieces toWire() {
    return count() == 0 ? null : new PackedPieces(index.slice(), Wire.ranges(content));
  }

  public int count() {
    return index.capacity() / ENTRY_BYTES;
  }

  /** The bytes of all pieces together. */
  public long size() {
    return content.size();
  }

  /** Where all pieces are, end to end. */
  public FileContent content() {
    return content;
  }

  /** Returns these with the permits that their readers need. */
  public Pieces signedBy(Wallet wallet) throws IOException {
    return new Pieces(index, wallet.present(content));
  }

  /** The numbers of the buckets that have a piece, ascending. */
  public IntStream buckets() {
    return IntStream.range(0, count()).map(piece -> index.getInt(piece * ENTRY_BYTES));
  }

  /** Where a bucket's piece is; empty if it has none. */
  public FileContent content(int bucket) {
    int entry = find(bucket);
    if (entry < 0) {
      return FileContent.EMPTY;
    }
    long start = entry == 0 ? 0 : index.getLong(entry - ENTRY_BYTES + END_AT);
    return content.slice(start, index.getLong(entry + END_AT) - start);
  }

  /** The digest of a bucket's piece; empty if it has none. */
  public ByteBuffer digest(int bucket) {
    int entry = find(bucket);
    return entry < 0 ? ByteBuffer.allocate(0) : index.slice(entry + DIGEST_AT, DIGEST_BYTES);
  }

  /** The buckets to which the other gives other bytes, wherever they are stored. */
  public IntStream differences(Pieces other) {
    return IntStream.concat(
        buckets().filter(bucket -> !digest(bucket).equals(other.digest(bucket))),
        other.buckets().filter(bucket -> find(bucket) < 0));
  }

  /** Returns the position of a bucket's entry in the index, or -1. */
  private int find(int bucket) {
    int low = 0;
    int high = count() - 1;
    while (low <= high) {
      int middle = (low + high) >>> 1;
      int found = index.getInt(middle * ENTRY_BYTES);
      if (found == bucket) {
        return middle * ENTRY_BYTES;
      } else if (found < bucket) {
        low = middle + 1;
      } else {
        high = middle - 1;
      }
    }
    return -1;
  }

  /** Takes the pieces in the order of their buckets. */
  public static final class Builder {
    private final ByteBuffer index;
    private long end;

    public Builder(int count) {
      index = ByteBuffer.allocate(count * ENTRY_BYTES);
    }

    public void add(int bucket, long size, byte[] sha256) {
      end += size;
      index.putInt(bucket).putLong(end).put(sha256, 0, DIGEST_BYTES);
    }

    public Pieces build(FileContent content) {
      return new Pieces(index.slice(0, index.position()), content);
    }
  }
}
