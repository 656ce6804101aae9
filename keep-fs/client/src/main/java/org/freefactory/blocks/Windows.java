package org.freefactory.blocks;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Segment;

/** Cuts a file into windows, each inside one segment. Safe for use by many threads. */
final class Windows {
  /** What a window's bytes are checked against. */
  enum Check {
    CRC32C,
    MD5
  }

  /** Large enough that the cost of a request is lost in that of its bytes. */
  static final int LARGEST = 4 << 20;

  private final BlockCache cache;
  private final Check check;
  private final List<Segment> segments;
  private final long[] starts;
  private final long size;

  Windows(BlockCache cache, FileContent content, Check check) {
    this.cache = cache;
    this.check = check;
    segments = content.segments();
    size = content.size();
    starts = new long[segments.size()];
    for (int i = 1; i < starts.length; i++) {
      starts[i] = starts[i - 1] + segments.get(i - 1).length();
    }
  }

  long fileSize() {
    return size;
  }

  /** Fetches a window that has this position. Unless MD5 needs more, it is no more than wanted. */
  Window fetch(long position, int wanted) throws IOException {
    int index = indexOf(position);
    Segment segment = segments.get(index);
    if (check == Check.MD5) {
      return new Window(
          starts[index], segment.length(), cache.verified(segment.block()), segment.offset());
    }
    int skipped = (int) (position - starts[index]);
    // The more streams are reading, the less each takes, so that none has to spill.
    long share = Math.max(PagePool.PAGE, Math.min(PagePool.READING.availableBytes() / 16, LARGEST));
    int length = (int) Math.min(Math.min(wanted, share), segment.length() - skipped);
    Segment range = new Segment(segment.block(), segment.offset() + skipped, length);
    return new Window(position, length, cache.range(range), 0);
  }

  /** The same, for a reader that goes through the file in order and will not come back. */
  Window fetchInOrder(long position, int wanted) throws IOException {
    int index = indexOf(position);
    Segment segment = segments.get(index);
    if (check == Check.MD5
        && position == starts[index]
        && segment.length() == segment.block().size()) {
      return new Window(position, segment.length(), cache.verifiedOnce(segment.block()), 0);
    }
    return fetch(position, wanted);
  }

  private int indexOf(long position) {
    int found = Arrays.binarySearch(starts, position);
    return found >= 0 ? found : -found - 2;
  }
}
