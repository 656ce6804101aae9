package org.freefactory.fs;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import org.apache.hadoop.fs.ByteBufferPositionedReadable;
import org.apache.hadoop.fs.FileRange;
import org.apache.hadoop.util.Daemon;

/** Fetches several ranges of a file at once, and nothing between them. Ranges may overlap. */
final class VectoredRead {
  private static final int THREADS = 16;
  private static final Executor READERS = readers();

  private VectoredRead() {}

  private static Executor readers() {
    ThreadPoolExecutor pool =
        new ThreadPoolExecutor(
            THREADS,
            THREADS,
            1,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            new Daemon.DaemonFactory());
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  /** Checks all of the ranges, and then gives each its future. */
  static void start(
      ByteBufferPositionedReadable file,
      long size,
      List<? extends FileRange> ranges,
      IntFunction<ByteBuffer> allocate)
      throws IOException {
    Objects.requireNonNull(allocate, "allocate");
    for (FileRange range : ranges) {
      if (range.getLength() < 0) {
        throw new IllegalArgumentException("A range cannot have a negative length: " + range);
      }
      if (range.getOffset() < 0 || range.getOffset() > size - range.getLength()) {
        throw new EOFException(range + " is not inside the file's " + size + " bytes");
      }
    }
    for (FileRange range : ranges) {
      // The caller's allocator need not be safe for other threads.
      ByteBuffer buffer = allocate.apply(range.getLength());
      CompletableFuture<ByteBuffer> data = new CompletableFuture<>();
      range.setData(data);
      READERS.execute(
          () -> {
            try {
              file.readFully(range.getOffset(), buffer.clear().limit(range.getLength()));
              data.complete(buffer.flip());
            } catch (IOException | RuntimeException e) {
              data.completeExceptionally(e);
            }
          });
    }
  }
}
