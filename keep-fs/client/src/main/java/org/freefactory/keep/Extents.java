package org.freefactory.keep;

import java.util.ArrayList;
import java.util.List;
import org.freefactory.keep.wire.Extent;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;

/** A file's content as it stands in Avro records. */
public final class Extents {
  private Extents() {}

  public static List<Extent> of(FileContent content) {
    return content.segments().stream()
        .map(segment -> new Extent(segment.block().toString(), segment.offset(), segment.length()))
        .toList();
  }

  /**
   * Reads extents.
   *
   * @throws IllegalArgumentException if one has no locator, or is not inside its block
   */
  public static FileContent content(List<Extent> extents) {
    List<Segment> segments = new ArrayList<>(extents.size());
    for (Extent extent : extents) {
      try {
        segments.add(
            new Segment(Locator.parse(extent.getBlock()), extent.getOffset(), extent.getLength()));
      } catch (IndexOutOfBoundsException e) {
        throw new IllegalArgumentException(
            "An extent is not inside its block: " + Locator.parse(extent.getBlock()).withoutHints(),
            e);
      }
    }
    return FileContent.of(segments);
  }
}
