package org.freefactory.manifest;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * A file's bytes, as runs of blocks. No segment is empty, and segments that follow each other in a
 * block are joined, so the same layout always gives an equal value.
 */
public final class FileContent implements Node {
  /** A file of no bytes. */
  public static final FileContent EMPTY = new FileContent(List.of(), 0);

  private final List<Segment> segments;
  private final long size;

  private FileContent(List<Segment> segments, long size) {
    this.segments = segments;
    this.size = size;
  }

  /** Returns the file made of these segments, in order. */
  public static FileContent of(Segment... segments) {
    return of(List.of(segments));
  }

  /** Returns the file made of these segments, in order. */
  public static FileContent of(List<Segment> segments) {
    List<Segment> joined = new ArrayList<>(segments.size());
    long size = 0;
    for (Segment next : segments) {
      if (next.length() == 0) {
        continue;
      }
      size += next.length();
      int lastIndex = joined.size() - 1;
      Segment last = joined.isEmpty() ? null : joined.get(lastIndex);
      if (last != null && last.end() == next.offset() && last.block().equals(next.block())) {
        joined.set(lastIndex, new Segment(last.block(), last.offset(), next.end() - last.offset()));
      } else {
        joined.add(next);
      }
    }
    return size == 0 ? EMPTY : new FileContent(List.copyOf(joined), size);
  }

  public List<Segment> segments() {
    return segments;
  }

  @Override
  public long size() {
    return size;
  }

  /** Returns these bytes followed by the other's. */
  public FileContent concat(FileContent other) {
    List<Segment> both = new ArrayList<>(segments);
    both.addAll(other.segments);
    return of(both);
  }

  /**
   * Returns a range of these bytes.
   *
   * @throws IndexOutOfBoundsException if the range is not all inside the file
   */
  public FileContent slice(long offset, long length) {
    Objects.checkFromIndexSize(offset, length, size);
    if (length == size) {
      return this;
    }
    List<Segment> range = new ArrayList<>();
    long start = 0;
    for (int i = 0; start < offset + length; i++) {
      Segment segment = segments.get(i);
      long from = Math.max(offset - start, 0);
      long to = Math.min(offset + length - start, segment.length());
      if (from < to) {
        range.add(new Segment(segment.block(), segment.offset() + (int) from, (int) (to - from)));
      }
      start += segment.length();
    }
    return of(range);
  }

  /** Returns the same layout with no hints on its blocks. */
  public FileContent withoutHints() {
    if (segments.stream().allMatch(segment -> segment.block().hints().isEmpty())) {
      return this;
    }
    return of(
        segments.stream()
            .map(run -> new Segment(run.block().withoutHints(), run.offset(), run.length()))
            .toList());
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof FileContent content && segments.equals(content.segments);
  }

  @Override
  public int hashCode() {
    return segments.hashCode();
  }

  @Override
  public String toString() {
    return segments.toString();
  }
}
