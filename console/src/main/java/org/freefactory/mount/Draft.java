package org.freefactory.mount;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.Optional;
import org.apache.commons.io.IOUtils;
import org.freefactory.blocks.BlockClient;
import org.freefactory.manifest.FileContent;
import org.freefactory.transfer.LocalSpool;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a file that is open. For one thread at a time.
 *
 * <p>They begin as what is stored. Writes at the end stream through an {@link Outlet}. Any other
 * write, or a read of what is being written, copies them all to a local spool. If that copy fails,
 * nothing has changed.
 */
final class Draft implements Closeable {
  private static final int BUFFER = 1 << 20;

  /** Opens an outlet that has had these bytes. */
  interface Outlets {
    Outlet after(FileContent start) throws IOException;
  }

  private final BlockClient blocks;
  private final Outlets outlets;
  private FileContent base;
  private @Nullable Outlet outlet;
  private @Nullable FileChannel spool;
  private long size;
  private boolean local;

  /** All bytes, unless they have changed since they were stored. */
  private @Nullable FileContent stored;

  Draft(BlockClient blocks, Outlets outlets, FileContent base) {
    this.blocks = blocks;
    this.outlets = outlets;
    this.base = base;
    size = base.size();
    stored = base;
  }

  long size() {
    return size;
  }

  /** Returns the bytes if all of them are stored, and there is no local copy. */
  Optional<FileContent> onlyStored() {
    return spool == null ? Optional.ofNullable(stored) : Optional.empty();
  }

  /** Says that the bytes will never be committed, so that an empty file need not send any. */
  void keepLocal() {
    local = true;
  }

  void write(long offset, byte[] bytes) throws IOException {
    if (spool == null && offset == size && !(local && size == 0)) {
      Outlet stream = streaming();
      stored = null;
      stream.stream().write(bytes);
    } else {
      FileChannel file = editing();
      try {
        writeFully(file, offset, ByteBuffer.wrap(bytes));
      } catch (IOException e) {
        file.truncate(size);
        throw e;
      }
    }
    size = Math.max(size, offset + bytes.length);
  }

  void read(long offset, ByteBuffer target) throws IOException {
    FileChannel file = spooled();
    for (long at = offset; target.hasRemaining() && at < size; ) {
      at += file.read(target, at);
    }
  }

  void truncate(long length) throws IOException {
    if (length == 0) {
      restart(FileContent.EMPTY);
    } else if (length > size) {
      writeFully(editing(), length - 1, ByteBuffer.allocate(1));
    } else if (spool != null) {
      editing().truncate(length);
    } else if (length < size) {
      restart(stored().slice(0, length));
    }
    size = length;
  }

  /** Stores all bytes, and returns them. */
  FileContent stored() throws IOException {
    if (stored == null) {
      stored = filled().stored();
    }
    return stored;
  }

  /** Returns an outlet that has had all bytes. */
  Outlet filled() throws IOException {
    FileChannel file = spool;
    if (file == null || outlet != null) {
      return streaming();
    }
    Outlet fresh = outlets.after(FileContent.EMPTY);
    try {
      IOUtils.copyLarge(
          Channels.newInputStream(file.position(0)), fresh.stream(), new byte[BUFFER]);
    } catch (IOException | RuntimeException e) {
      fresh.close();
      throw e;
    }
    outlet = fresh;
    return fresh;
  }

  /** Lets go of the outlet and the spool, for bytes that are stored. */
  void restart(FileContent content) throws IOException {
    close();
    base = content;
    size = content.size();
    stored = content;
  }

  private Outlet streaming() throws IOException {
    if (outlet == null) {
      outlet = outlets.after(base);
    }
    return outlet;
  }

  /** Returns the spool, which is about to change. */
  private FileChannel editing() throws IOException {
    FileChannel file = spooled();
    dropOutlet();
    stored = null;
    return file;
  }

  private FileChannel spooled() throws IOException {
    if (spool == null) {
      FileChannel file = LocalSpool.open();
      try (InputStream in = blocks.open(base)) {
        if (outlet == null) {
          in.transferTo(Channels.newOutputStream(file));
        } else {
          outlet.copyTo(Channels.newOutputStream(file), blocks);
        }
      } catch (IOException | RuntimeException e) {
        file.close();
        throw e;
      }
      dropOutlet();
      spool = file;
    }
    return spool;
  }

  private static void writeFully(FileChannel file, long offset, ByteBuffer bytes)
      throws IOException {
    while (bytes.hasRemaining()) {
      file.write(bytes, offset + bytes.position());
    }
  }

  private void dropOutlet() {
    if (outlet != null) {
      outlet.close();
      outlet = null;
    }
  }

  @Override
  public void close() throws IOException {
    dropOutlet();
    FileChannel file = spool;
    spool = null;
    if (file != null) {
      file.close();
    }
  }
}
