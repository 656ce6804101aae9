package org.freefactory.command;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.output.CloseShieldOutputStream;
import org.apache.hadoop.util.Daemon;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Copies one stream to another in the background. The receiver is free to stop reading. */
final class Pump {
  private static final Logger LOG = LoggerFactory.getLogger(Pump.class);
  private static final Executor THREADS = Executors.newCachedThreadPool(new Daemon.DaemonFactory());

  private static final ThreadLocal<byte[]> BUFFER =
      ThreadLocal.withInitial(() -> new byte[32 << 10]);

  /** What any empty pipe takes without waiting for its reader. */
  private static final int PIPE_BYTES = 4096;

  private final CountDownLatch finished = new CountDownLatch(1);
  private volatile @Nullable Throwable sourceFailure;

  private Pump() {}

  /** Copies into a program's input, and then closes that. A line needs no thread for it. */
  static Pump start(InputStream source, OutputStream receiver) {
    Pump pump = new Pump();
    if (source instanceof ByteArrayInputStream bytes && bytes.available() <= PIPE_BYTES) {
      pump.run(source, receiver);
    } else {
      THREADS.execute(() -> pump.run(source, receiver));
    }
    return pump;
  }

  /** Copies into a log, which stays open. */
  static Pump start(InputStream source, PrintStream log) {
    return start(source, CloseShieldOutputStream.wrap(log));
  }

  private void run(InputStream source, OutputStream receiver) {
    try (receiver) {
      copy(source, receiver);
    } catch (IOException e) {
      LOG.debug("The receiver stopped reading", e);
    } finally {
      finished.countDown();
    }
  }

  private void copy(InputStream source, OutputStream receiver) throws IOException {
    byte[] buffer = BUFFER.get();
    for (int count = read(source, buffer); count >= 0; count = read(source, buffer)) {
      receiver.write(buffer, 0, count);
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

  /** Throws if reading failed, which to the receiver looked like the end of the input. */
  void checkSource() throws IOException {
    Throwable failure = sourceFailure;
    if (failure != null) {
      throw new IOException("Cannot read the step's input: " + failure.getMessage(), failure);
    }
  }

  void await(Duration patience) throws InterruptedException {
    if (!finished.await(patience.toMillis(), TimeUnit.MILLISECONDS)) {
      LOG.warn("A process that could not be found still holds a step's pipe");
    }
  }
}
