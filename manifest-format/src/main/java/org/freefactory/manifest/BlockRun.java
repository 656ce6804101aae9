package org.freefactory.manifest;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The blocks of one manifest line, end to end: what the line's positions count through. */
final class BlockRun {
  private final List<Locator> blocks = new ArrayList<>();
  private final List<Long> starts = new ArrayList<>();
  private long size;

  void add(Locator block) {
    if (block.size() > 0) {
      blocks.add(block);
      starts.add(size);
      size += block.size();
    }
  }

  FileContent range(long position, long length) {
    long end = position + length;
    if (end > size) {
      throw new IllegalArgumentException(
          "The file ends at byte " + end + ", but the line's blocks hold only " + size);
    }
    List<Segment> segments = new ArrayList<>(1);
    int found = Collections.binarySearch(starts, position);
    for (int i = found >= 0 ? found : -found - 2; position < end; i++) {
      Locator block = blocks.get(i);
      int offset = (int) (position - starts.get(i));
      int taken = (int) Math.min(end - position, block.size() - offset);
      segments.add(new Segment(block, offset, taken));
      position += taken;
    }
    return FileContent.of(segments);
  }
}
