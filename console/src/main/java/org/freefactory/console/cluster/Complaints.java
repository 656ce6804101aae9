package org.freefactory.console.cluster;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import org.freefactory.threads.Daemons;

/**
 * Passes a tool's standard error on. A tool that we end has its file system closed under it, and
 * may report that as a failure of its own, which is why this can be muted.
 */
final class Complaints {
  private final Thread thread;
  private volatile boolean muted;

  private Complaints(InputStream source, PrintStream sink) {
    thread = Daemons.unstarted("tool-errors", () -> copy(source, sink));
  }

  static Complaints relay(InputStream source, PrintStream sink) {
    Complaints complaints = new Complaints(source, sink);
    complaints.thread.start();
    return complaints;
  }

  /** Drops all that follows. */
  void mute() {
    muted = true;
  }

  void awaitEnd() throws InterruptedException {
    thread.join();
  }

  private void copy(InputStream source, PrintStream sink) {
    byte[] buffer = new byte[8 << 10];
    try {
      for (int length = source.read(buffer); length >= 0; length = source.read(buffer)) {
        if (!muted) {
          sink.write(buffer, 0, length);
          sink.flush();
        }
      }
    } catch (IOException e) {
      // Only ending the tool closes the stream, and then nothing more is wanted of it.
    }
  }
}
