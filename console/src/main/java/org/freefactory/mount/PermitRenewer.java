package org.freefactory.mount;

import java.io.IOException;
import java.time.Duration;
import java.util.function.Consumer;
import org.apache.hadoop.util.Daemon;
import org.freefactory.keep.Keep;
import org.freefactory.text.Printable;

/**
 * Renews the permits of all open files, several times in a permit's life. Any client may delete or
 * replace a file, and its bytes can be held on to only with permits that are still good.
 */
final class PermitRenewer implements AutoCloseable {
  private static final int ROUNDS_PER_LIFE = 4;

  private final OpenFiles files;
  private final Consumer<String> notes;
  private final Duration pause;
  private final Thread thread = new Daemon(this::run);

  PermitRenewer(Keep keep, OpenFiles files, Consumer<String> notes) throws IOException {
    this.files = files;
    this.notes = notes;
    pause = keep.blocks().recentRoster().pass().life().dividedBy(ROUNDS_PER_LIFE);
  }

  void start() {
    thread.start();
  }

  private void run() {
    try {
      while (true) {
        Thread.sleep(pause.toMillis());
        files.all().forEach(this::renew);
      }
    } catch (InterruptedException closed) {
      // The mount has ended.
    }
  }

  private void renew(OpenFile file) {
    try {
      file.renewPermits();
    } catch (IOException | RuntimeException e) {
      notes.accept(
          Printable.of(file.inode().pathInMount())
              + ": cannot renew the permits to read it: "
              + e.getMessage());
    }
  }

  @Override
  public void close() {
    thread.interrupt();
  }
}
