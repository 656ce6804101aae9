package org.freefactory.fs;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.ClosedChannelException;
import java.time.Instant;
import org.apache.hadoop.fs.Abortable;
import org.apache.hadoop.fs.StreamCapabilities;
import org.freefactory.checkpoint.Save;
import org.freefactory.keep.FileAttributes;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * A file that appears, as a checkpoint of its directory, when it is closed. It cannot be flushed.
 */
final class CheckpointOutput extends OutputStream implements Abortable, StreamCapabilities {
  private final String name;
  private final int mode;
  private final Save save;
  private final OutputStream out;
  private boolean ended;

  CheckpointOutput(Save save, String name, int mode) throws IOException {
    this.save = save;
    this.name = name;
    this.mode = mode;
    out = save.file(TreePath.of(name));
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value});
  }

  @Override
  public synchronized void write(byte[] bytes, int offset, int length) throws IOException {
    if (ended) {
      throw new ClosedChannelException();
    }
    out.write(bytes, offset, length);
  }

  @Override
  public synchronized void close() throws IOException {
    if (!ended) {
      ended = true;
      save.commitBeside(name, new FileAttributes(mode, Instant.now()));
    }
  }

  @Override
  public synchronized AbortableResult abort() {
    boolean before = ended;
    ended = true;
    return new AbortableResult() {
      @Override
      public boolean alreadyClosed() {
        return before;
      }

      @Override
      public @Nullable IOException anyCleanupException() {
        return null;
      }
    };
  }

  @Override
  public boolean hasCapability(String capability) {
    return ABORTABLE_STREAM.equalsIgnoreCase(capability);
  }
}
