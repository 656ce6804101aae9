package org.freefactory.sorting;

import java.io.IOException;
import java.util.Random;
import org.freefactory.records.Cursor;
import org.freefactory.records.Framing;

/**
 * Picks the records that lie under marks, one mark in every so many bytes of the files that it is
 * shown. So each pick stands for the same number of bytes, and a long record may be picked twice.
 * Where a file can seek and the marks are far apart, little but the picks is read.
 */
final class Sampler {
  /** A record that begins further before its mark may be missed, and the next one picked. */
  private static final int LOOK_BACK = 32 << 10;

  /** Up to this spacing, the bytes between two marks cost less than a request for each mark. */
  private static final int CLOSE = 256 << 10;

  private final Framing framing;
  private final long spacing;

  /** A mark falls anywhere in its stretch, or it could keep step with a pattern in the data. */
  private final Random random;

  /** How far the next mark is beyond the cursor. Negative if it is in the current record. */
  private long ahead;

  private long jitter;

  Sampler(Framing framing, long spacing, long seed) {
    this.framing = framing;
    this.spacing = spacing;
    random = new Random(seed);
    jitter = random.nextLong(spacing);
    ahead = jitter;
  }

  /** Makes the next pick the cursor's current record. Returns false at the end of its file. */
  boolean next(Cursor records) throws IOException {
    long mark = records.position() + ahead;
    boolean picked = true;
    if (ahead >= 0) {
      if (spacing <= CLOSE) {
        records.neverSeek();
      }
      framing.skipTo(records, Math.max(records.position(), mark - LOOK_BACK));
      do {
        picked = framing.take(records);
      } while (picked && records.position() <= mark);
    }
    if (picked) {
      mark += spacing - jitter;
      jitter = random.nextLong(spacing);
      mark += jitter;
    }
    ahead = picked ? mark - records.position() : Math.max(0, mark - records.position());
    return picked;
  }
}
