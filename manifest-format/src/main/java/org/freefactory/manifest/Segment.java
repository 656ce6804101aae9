package org.freefactory.manifest;

import java.util.Objects;

/** A run of bytes inside one block. */
public record Segment(Locator block, int offset, int length) {
  public Segment {
    Objects.checkFromIndexSize(offset, length, block.size());
  }

  /** Returns all of a block. */
  public static Segment whole(Locator block) {
    return new Segment(block, 0, block.size());
  }

  /** The offset in the block of the first byte after this run. */
  public int end() {
    return offset + length;
  }
}
