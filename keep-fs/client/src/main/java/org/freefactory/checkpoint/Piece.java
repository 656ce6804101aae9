package org.freefactory.checkpoint;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Segment;

/** A run of bytes in a pack, which may still be on its way to the servers. */
record Piece(CompletableFuture<FileContent> pack, int offset, int length) {
  int end() {
    return offset + length;
  }

  boolean isFollowedBy(Piece next) {
    return pack == next.pack && end() == next.offset;
  }

  /** Only for a pack that is stored. */
  List<Segment> segments() {
    return pack.join().slice(offset, length).segments();
  }
}
