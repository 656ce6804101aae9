package org.freefactory.mount;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.ContentInputStream;
import org.freefactory.manifest.FileContent;
import org.jspecify.annotations.Nullable;

/** One opening of a file. It reads ahead for itself. Safe for use by many threads. */
final class Handle {
  /** How a file was opened. */
  enum Use {
    READ,
    WRITE,
    APPEND
  }

  private final BlockClient blocks;
  private final OpenFile file;
  private final Use use;
  private @Nullable FileContent content;
  private @Nullable ContentInputStream in;

  Handle(BlockClient blocks, OpenFile file, Use use) {
    this.blocks = blocks;
    this.file = file;
    this.use = use;
  }

  OpenFile file() {
    return file;
  }

  boolean writes() {
    return use != Use.READ;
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

  /** The kernel's idea of where the file ends may be a second old. */
  void write(long offset, byte[] bytes, int length) throws IOException {
    file.write(use == Use.APPEND ? -1 : offset, bytes, length);
  }

  synchronized void close() {
    if (in != null) {
      in.close();
    }
  }
}
