package org.freefactory.blocks;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Segment;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a file into windows, each inside one segment unless it is {@link Scattered}. Safe for use by
 * many threads.
 */
final class Windows {
  /** What a window's bytes are checked against. */
  enum Check {
    CRC32C,
    MD5
  }

  /** Large enough that the cost of a request is lost in that of its bytes. */
  static final int LARGEST = 4 << 20;

  private final Origins origins;
  private final Check check;
  private final List<Segment> segments;
  private final long[] starts;
  private final long size;
  private final @Nullable Scattered scattered;

  Windows(Origins origins, FileContent content, Check check) {
    this.origins = origins;
    this.check = check;
    segments = content.segments();
    size = content.size();
    scattered = Scattered.of(origins, content, check);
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
    return fetch(position, wanted, /* once= */ false);
  }

  /** The same, for a reader that goes through the file in order and will not come back. */
  Window fetchInOrder(long position, int wanted) throws IOException {
    return fetch(position, wanted, /* once= */ true);
  }

  /**
   * Returns where a window of the largest size that begins here will end, if that can be told and
   * there is memory for more of them. A permit may yet end it sooner.
   */
  OptionalLong foreseeEnd(long position) {
    if (scattered != null) {
      return share() < LARGEST
          ? OptionalLong.empty()
          : OptionalLong.of(gatheredEnd(position, Scattered.LARGEST));
    }
    int index = indexOf(position);
    Segment segment = segments.get(index);
    return needsMd5(segment) || share() < LARGEST
        ? OptionalLong.empty()
        : OptionalLong.of(Math.min(position + LARGEST, starts[index] + segment.length()));
  }

  /** The more streams are reading, the less each takes, so that none has to spill. */
  private static long share() {
    return Math.max(PagePool.PAGE, Math.min(PagePool.READING.availableBytes() / 16, LARGEST));
  }

  private long gatheredEnd(long position, long length) {
    int beyond = indexOf(position) + Scattered.MOST_SEGMENTS;
    return Math.min(position + length, beyond < starts.length ? starts[beyond] : size);
  }

  private Window gather(Scattered source, long position, long length) throws IOException {
    long end = gatheredEnd(position, length);
    List<Segment> parts = new ArrayList<>();
    for (int index = indexOf(position); index < starts.length && starts[index] < end; index++) {
      Segment segment = segments.get(index);
      int from = (int) Math.max(position - starts[index], 0);
      int to = (int) Math.min(end - starts[index], segment.length());
      parts.add(new Segment(segment.block(), segment.offset() + from, to - from));
    }
    return new Window(position, (int) (end - position), source.fetch(parts), 0);
  }

  private Window fetch(long position, int wanted, boolean once) throws IOException {
    if (scattered != null) {
      long length = Math.min(wanted, share());
      return gather(scattered, position, once && length == LARGEST ? Scattered.LARGEST : length);
    }
    int index = indexOf(position);
    Segment segment = segments.get(index);
    int skipped = (int) (position - starts[index]);
    int offset = segment.offset() + skipped;
    return origins.read(
        segment.block(),
        (origin, block) -> {
          Segment allowed = origin.cluster().wallet().reach(block, offset);
          // Who may read only a part of a pack cannot work out its MD5.
          if (needsMd5(segment) && allowed.length() == block.size()) {
            boolean passing = once && skipped == 0 && segment.length() == block.size();
            return new Window(
                starts[index],
                segment.length(),
                passing ? origin.cache().verifiedOnce(block) : origin.cache().verified(block),
                segment.offset());
          }

          int length =
              (int)
                  Math.min(
                      Math.min(wanted, share()), Math.min(segment.end(), allowed.end()) - offset);
          return new Window(
              position, length, origin.cache().range(new Segment(block, offset, length)), 0);
        });
  }

  private boolean needsMd5(Segment segment) {
    return check == Check.MD5 || origins.isRemote(segment.block());
  }

  private int indexOf(long position) {
    int found = Arrays.binarySearch(starts, position);
    return found >= 0 ? found : -found - 2;
  }
}
