package org.freefactory.keep;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.ClosedChannelException;
import java.util.List;
import java.util.Objects;
import org.apache.hadoop.fs.StreamCapabilities;
import org.apache.hadoop.fs.Syncable;
import org.apache.hadoop.fs.impl.StoreImplementationUtils;
import org.apache.hadoop.fs.statistics.IOStatistics;
import org.apache.hadoop.fs.statistics.IOStatisticsSource;
import org.apache.hadoop.fs.statistics.StreamStatisticNames;
import org.apache.hadoop.fs.statistics.impl.IOStatisticsBinding;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.keep.wire.Write;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * Writes one file, under a lease.
 *
 * <p>Readers see the file up to its last {@link #hflush}, {@link #hsync} or {@link #close}, and
 * each of those makes it durable. After any failure every further call fails, {@code close} too,
 * and the file stays as it was last seen.
 */
public final class FileOutput extends OutputStream
    implements Syncable, StreamCapabilities, IOStatisticsSource {
  private interface Operation {
    void run() throws IOException;
  }

  private final Writers writers;
  private final TreePath path;
  private final long id;
  private final String lease;
  private final ContentOutputStream blocks;
  private final long start;

  /** The bytes of a file that its writer may not read. All other sizes count from their end. */
  private final long unseen;

  private FileContent committed;
  private long size;
  private @Nullable Throwable failure;
  private boolean closed;

  FileOutput(
      Writers writers,
      TreePath path,
      long id,
      String lease,
      long unseen,
      FileContent existing,
      ContentOutputStream blocks) {
    this.unseen = unseen;
    this.writers = writers;
    this.path = path;
    this.id = id;
    this.lease = lease;
    this.blocks = blocks;
    committed = existing;
    start = existing.size();
    size = start;
  }

  /** The size that the file had when it was opened. */
  public long start() {
    return unseen + start;
  }

  @Override
  public synchronized void write(int value) throws IOException {
    attempt(() -> blocks.write(value));
    size++;
  }

  @Override
  public synchronized void write(byte[] bytes, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    attempt(() -> blocks.write(bytes, offset, length));
    size += length;
  }

  @Override
  public void hflush() throws IOException {
    hsync();
  }

  @Override
  public synchronized void hsync() throws IOException {
    attempt(
        () -> {
          if (size > committed.size()) {
            commit(blocks.checkpoint(), false);
          }
        });
  }

  @Override
  public synchronized void close() throws IOException {
    if (closed && failure == null) {
      return;
    }
    // An append of nothing leaves the layout alone.
    attempt(() -> commit(size == start ? committed : blocks.finish(), true));
    closed = true;
    blocks.abort();
    writers.forget(lease);
  }

  private void commit(FileContent content, boolean close) throws IOException {
    long kept = sharedPrefix(committed.segments(), content.segments());
    FileContent added = content.slice(kept, content.size() - kept);
    writers.commit(
        new Write(
            id, KeepPaths.absolute(path), lease, unseen + kept, writers.present(added), close));
    committed = content;
  }

  private static long sharedPrefix(List<Segment> left, List<Segment> right) {
    long bytes = 0;
    for (int i = 0; i < left.size() && i < right.size() && left.get(i).equals(right.get(i)); i++) {
      bytes += left.get(i).length();
    }
    return bytes;
  }

  private void attempt(Operation operation) throws IOException {
    if (failure != null) {
      throw new IOException(
          "An earlier write to " + KeepPaths.uri(path) + " failed: " + failure.getMessage(),
          failure);
    }
    if (closed) {
      throw new ClosedChannelException();
    }
    try {
      operation.run();
    } catch (IOException | RuntimeException | Error e) {
      failure = e;
      closed = true;
      blocks.abort();
      writers.abandon(lease, id, path);
      throw e;
    }
  }

  @Override
  public boolean hasCapability(String capability) {
    return StoreImplementationUtils.isProbeForSyncable(capability)
        || IOSTATISTICS.equalsIgnoreCase(capability);
  }

  @Override
  public IOStatistics getIOStatistics() {
    return IOStatisticsBinding.dynamicIOStatistics()
        .withLongFunctionCounter(StreamStatisticNames.STREAM_WRITE_BYTES, name -> written())
        .build();
  }

  private synchronized long written() {
    return size - start;
  }
}
