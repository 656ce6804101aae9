package org.freefactory.console;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/**
 * Buffered standard output that remembers its first failure, so that neither a {@code PrintWriter}
 * nor a caller that wraps the exception can hide it. Closing it only flushes.
 */
final class StandardOutput extends OutputStream {
  private final OutputStream sink;
  private @Nullable IOException failure;

  StandardOutput(OutputStream sink) {
    this.sink = new BufferedOutputStream(sink, 64 << 10);
  }

  @Override
  public void write(int value) throws IOException {
    attempt(() -> sink.write(value));
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    attempt(() -> sink.write(bytes, offset, length));
  }

  @Override
  public void flush() throws IOException {
    attempt(sink::flush);
  }

  @Override
  public void close() throws IOException {
    flush();
  }

  /** Flushes, and returns the first failure that the stream has had. */
  synchronized @Nullable IOException finish() {
    try {
      flush();
      return null;
    } catch (IOException e) {
      return failure;
    }
  }

  /** Tells whether the reader has gone, as {@code head} does. Java shows EPIPE only as text. */
  static boolean isClosedPipe(IOException failure) {
    return "Broken pipe".equals(failure.getMessage());
  }

  private synchronized void attempt(Write write) throws IOException {
    if (failure != null) {
      // A new exception each time: try-with-resources cannot add one to itself as suppressed.
      throw new IOException(failure.getMessage(), failure);
    }
    try {
      write.run();
    } catch (IOException e) {
      failure = e;
      throw e;
    }
  }

  private interface Write {
    void run() throws IOException;
  }
}
