package org.freefactory.mount;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.ContentInputStream;
import org.freefactory.manifest.FileContent;
import org.jspecify.annotations.Nullable;

/** One opening of a file. It reads ahead for itself. Safe for use by many threads. */
final class Handle {
  private final BlockClient blocks;
  private final OpenFile file;
  private final boolean writes;
  private @Nullable FileContent content;
  private @Nullable ContentInputStream in;

  Handle(BlockClient blocks, OpenFile file, boolean writes) {
    this.blocks = blocks;
    this.file = file;
    this.writes = writes;
  }

  OpenFile file() {
    return file;
  }

  boolean writes() {
    return writes;
  }

  /** Fills the buffer, unless the file ends first. */
  @SuppressWarnings("ReferenceEquality") // To compare layouts would cost each read their length.
  synchronized void read(long offset, ByteBuffer target) throws IOException {
    FileContent now = file.stored().orElse(null);
    if (now == null) {
      file.read(offset, target);
      return;
    }
    if (in == null || now != content) {
      close();
      content = now;
      in = blocks.open(now);
    }
    in.seek(Math.min(offset, now.size()));
    while (target.hasRemaining() && in.position() < now.size()) {
      in.read(target);
    }
  }

  synchronized void close() {
    if (in != null) {
      in.close();
    }
  }
}
