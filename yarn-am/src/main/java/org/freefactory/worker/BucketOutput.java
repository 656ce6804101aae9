package org.freefactory.worker;

import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.apache.commons.codec.digest.DigestUtils;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.buckets.Pieces;
import org.freefactory.job.Limits;
import org.freefactory.step.Bucket;
import org.freefactory.step.PermanentFailureException;

/**
 * Gathers what one step writes to buckets, in bounded memory, and packs it bucket by bucket. So a
 * bucket gets one piece from the step, however the writes were interleaved.
 */
final class BucketOutput implements Closeable {
  private static final int MEMORY = 16 << 20;
  private static final int SMALLEST_BUFFER = 32;
  private static final int LARGEST_WRITE = 64 << 10;
  private static final byte[] NOTHING = {};

  private final Limits limits;
  private final Runs runs;

  /** By number. Functions look a bucket up for each record. */
  private Share[] shares = {};

  private int pieces;
  private int held;
  private boolean closed;

  /**
   * Starts empty.
   *
   * @param directory for what does not fit in memory
   */
  BucketOutput(Limits limits, Path directory) {
    this.limits = limits;
    runs = new Runs(directory);
  }

  OutputStream open(int bucket) throws PermanentFailureException {
    if (bucket < 0 || bucket >= Bucket.MAX_COUNT) {
      throw new PermanentFailureException(
          "Buckets are numbered from 0 to " + (Bucket.MAX_COUNT - 1) + ", not " + bucket);
    }
    if (bucket >= shares.length) {
      shares = Arrays.copyOf(shares, Math.min(2 * bucket + 1, Bucket.MAX_COUNT));
    }
    if (shares[bucket] == null) {
      shares[bucket] = new Share(bucket);
    }
    return shares[bucket];
  }

  boolean isEmpty() {
    return pieces == 0;
  }

  /** Stores all pieces. */
  Pieces finish(ContentOutputStream pack) throws IOException {
    Pieces.Builder index = new Pieces.Builder(pieces);
    MessageDigest sha256 = DigestUtils.getSha256Digest();
    OutputStream out = new DigestOutputStream(pack, sha256);
    for (Share share : written()) {
      runs.copy(share.bucket, out);
      out.write(share.buffer, 0, share.buffered);
      index.add(share.bucket, share.size, sha256.digest());
    }
    return index.build(pack.finish());
  }

  private List<Share> written() {
    return Arrays.stream(shares).filter(share -> share != null && share.size > 0).toList();
  }

  private void spill() throws IOException {
    runs.begin();
    for (Share share : written()) {
      if (share.buffered > 0) {
        runs.add(share.bucket, share.buffer, share.buffered);
      }
    }
    runs.end();
    // A buffer that was well used would only have to grow again.
    for (Share share : written()) {
      share.empty(/* keep= */ share.buffered > share.buffer.length / 2);
    }
  }

  private void dropBuffers() {
    for (Share share : written()) {
      share.empty(/* keep= */ false);
    }
  }

  @Override
  public void close() throws IOException {
    closed = true;
    dropBuffers();
    runs.close();
  }

  private final class Share extends OutputStream {
    private final int bucket;
    private byte[] buffer = NOTHING;
    private int buffered;
    private long size;

    Share(int bucket) {
      this.bucket = bucket;
    }

    @Override
    public void write(int value) throws IOException {
      makeRoom(1);
      buffer[buffered++] = (byte) value;
      size++;
    }

    @Override
    public void write(byte[] source, int offset, int length) throws IOException {
      Objects.checkFromIndexSize(offset, length, source.length);
      for (int done = 0; done < length; ) {
        int count = Math.min(length - done, LARGEST_WRITE);
        makeRoom(count);
        System.arraycopy(source, offset + done, buffer, buffered, count);
        buffered += count;
        size += count;
        done += count;
      }
    }

    private void makeRoom(int count) throws IOException {
      if (buffer.length - buffered >= count) {
        return;
      }
      if (closed) {
        throw new IOException("The step has ended");
      }
      if (!mayGrow(count)) {
        spill();
        if (buffer.length >= count) {
          return;
        }
        if (!mayGrow(count)) {
          dropBuffers();
        }
      }
      if (size == 0) {
        limits.checkPieces(pieces + 1L);
        pieces++;
      }
      int capacity = capacityFor(count);
      held += capacity - buffer.length;
      buffer = Arrays.copyOf(buffer, capacity);
    }

    private boolean mayGrow(int count) {
      return held - buffer.length + capacityFor(count) <= MEMORY;
    }

    void empty(boolean keep) {
      buffered = 0;
      if (!keep) {
        held -= buffer.length;
        buffer = NOTHING;
      }
    }

    private int capacityFor(int count) {
      return Math.max(Math.max(2 * buffer.length, buffered + count), SMALLEST_BUFFER);
    }
  }
}
