package org.freefactory.command;

import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.IOUtils;
import org.apache.hadoop.util.Daemon;
import org.jspecify.annotations.Nullable;

/** Copies between a stream and one of a program's pipes in the background, and closes the pipe. */
final class Pump {
  private static final Executor THREADS = Executors.newCachedThreadPool(new Daemon.DaemonFactory());
  private static final ThreadLocal<byte[]> BUFFER =
      ThreadLocal.withInitial(() -> new byte[64 << 10]);

  /** What any empty pipe takes without waiting for its reader. */
  private static final int PIPE_BYTES = 4096;

  private final CountDownLatch finished = new CountDownLatch(1);
  private volatile @Nullable Throwable sourceFailure;
  private volatile @Nullable IOException receiverFailure;

  private Pump() {}

  /**
   * Copies into a program's input, which is free to stop reading. A line needs no thread for it.
   */
  static Pump into(InputStream source, OutputStream pipe) {
    Pump pump = new Pump();
    if (source instanceof ByteArrayInputStream bytes && bytes.available() <= PIPE_BYTES) {
      pump.run(source, pipe, pipe);
    } else {
      THREADS.execute(() -> pump.run(source, pipe, pipe));
    }
    return pump;
  }

  /** Copies a program's output to a stream, which stays open. */
  static Pump from(InputStream pipe, OutputStream receiver) {
    Pump pump = new Pump();
    THREADS.execute(() -> pump.run(pipe, receiver, pipe));
    return pump;
  }

  /** A failure is noted before the pipe is closed, and so before the program can notice it. */
  private void run(InputStream source, OutputStream receiver, Closeable pipe) {
    try {
      byte[] buffer = BUFFER.get();
      for (int count = read(source, buffer); count >= 0; count = read(source, buffer)) {
        receiver.write(buffer, 0, count);
      }
    } catch (IOException e) {
      receiverFailure = e;
    } finally {
      IOUtils.closeQuietly(pipe);
      finished.countDown();
    }
  }

  private int read(InputStream source, byte[] buffer) {
    try {
      return source.read(buffer);
    } catch (IOException | RuntimeException | Error e) {
      sourceFailure = e;
      return -1;
    }
  }

  /** Throws if reading failed, which to the program looked like the end of the input. */
  void checkSource() throws IOException {
    Throwable failure = sourceFailure;
    if (failure != null) {
      throw new IOException("Cannot read the step's input: " + failure.getMessage(), failure);
    }
  }

  /** Throws if any of the program's output was lost. */
  void checkReceiver() throws IOException {
    Throwable failure = receiverFailure == null ? sourceFailure : receiverFailure;
    if (failure != null) {
      throw new IOException("Cannot keep the step's output: " + failure.getMessage(), failure);
    }
  }

  /** Returns whether the copy has ended within the time. */
  boolean await(Duration patience) throws InterruptedException {
    return finished.await(patience.toMillis(), TimeUnit.MILLISECONDS);
  }
}
