package org.freefactory.worker;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;

/** Sends what a function or its libraries print to the log of the attempt that is running. */
final class StandardStreams {
  private static final OutputStream ORIGINAL = System.err;
  private static volatile OutputStream target = ORIGINAL;

  private StandardStreams() {}

  /** Takes over {@code System.out} and {@code System.err}, for the life of the process. */
  static void divert() {
    OutputStream diverted =
        new OutputStream() {
          @Override
          public void write(int value) throws IOException {
            target.write(value);
          }

          @Override
          public void write(byte[] bytes, int offset, int length) throws IOException {
            target.write(bytes, offset, length);
          }
        };
    System.setOut(new PrintStream(diverted, true, UTF_8));
    System.setErr(System.out);
  }

  static void sendTo(OutputStream log) {
    target = log;
  }

  static void restore() {
    target = ORIGINAL;
  }
}
