package org.freefactory.blocks;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.jspecify.annotations.Nullable;

/**
 * Reads a file whose segments keep coming back to the same blocks, as a checkpoint's do. A window
 * then spans many segments, and costs one request for each block. Safe for use by many threads.
 */
final class Scattered {
  /** The bytes and the segments in one window. The latter keeps a request within its limit. */
  static final int LARGEST = (int) Math.min(16 << 20, PagePool.BUDGET / 16);

  static final int MOST_SEGMENTS = 8192;

  /** What was fetched of one block, and where each of its ranges is in that, by their offsets. */
  private record Fetched(Spool bytes, NavigableMap<Integer, Integer> places) {
    void feed(Segment part, Bytes.Sink sink) throws IOException {
      Map.Entry<Integer, Integer> range = places.floorEntry(part.offset());
      int start = range.getValue() + part.offset() - range.getKey();
      bytes.feed(start, start + part.length(), sink);
    }
  }

  private final Origins origins;
  private final Windows.Check check;
  private final Set<Locator> checked = ConcurrentHashMap.newKeySet();

  private Scattered(Origins origins, Windows.Check check) {
    this.origins = origins;
    this.check = check;
  }

  /** Returns null for any other file, and for one that must be read in whole blocks. */
  static @Nullable Scattered of(Origins origins, FileContent file, Windows.Check check) {
    int spare = 16;
    if (file.segments().size() <= spare) {
      return null;
    }
    List<Locator> blocks = Layouts.blocks(file);
    return file.segments().size() > 2 * blocks.size() + spare
            && blocks.stream().noneMatch(origins::isRemote)
        ? new Scattered(origins, check)
        : null;
  }

  /** Returns the bytes of some segments, end to end. */
  Spool fetch(List<Segment> parts) throws IOException {
    Map<Locator, Fetched> blocks = new HashMap<>();
    try (Spool window = origins.home().reader().newSpool(PagePool.PAGE)) {
      for (Map.Entry<Locator, List<Segment>> block :
          parts.stream().collect(Collectors.groupingBy(Segment::block)).entrySet()) {
        blocks.put(block.getKey(), fetch(block.getKey(), block.getValue()));
      }
      for (Segment part : parts) {
        Objects.requireNonNull(blocks.get(part.block())).feed(part, window::append);
      }
      return window.retain();
    } finally {
      blocks.values().forEach(block -> block.bytes().close());
    }
  }

  private Fetched fetch(Locator hinted, List<Segment> parts) throws IOException {
    return origins.read(
        hinted,
        (origin, block) -> {
          // To hash here, all blocks that a window touches would have to be held at once.
          if (check == Windows.Check.MD5 && checked.add(hinted)) {
            checkAtServer(origin, block, hinted);
          }
          List<Segment> ranges = new ArrayList<>();
          NavigableMap<Integer, Integer> places = new TreeMap<>();
          int size = 0;
          for (Segment range : Layouts.union(parts)) {
            ranges.add(new Segment(block, range.offset(), range.length()));
            places.put(range.offset(), size);
            size += range.length();
          }
          return new Fetched(origin.reader().gather(ranges), places);
        });
  }

  private void checkAtServer(Origin origin, Locator block, Locator hinted) throws IOException {
    try {
      origin.reader().check(block);
    } catch (IOException e) {
      checked.remove(hinted);
      throw e;
    }
  }
}
