package org.freefactory.volumes;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.Lock;
import org.apache.hadoop.io.IOUtils;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One of the directories that a server was given: its volume while that works, and otherwise the
 * reason why not. Safe for use by many threads.
 */
final class Bay implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Bay.class);

  private final Path directory;
  private final Quota quota;
  private final Map<FileStore, Lock> turns;
  private volatile @Nullable Volume volume;
  private volatile String problem = "";
  private volatile int failures;
  private boolean closed;

  Bay(Path directory, Quota quota, Map<FileStore, Lock> turns) {
    this.directory = directory;
    this.quota = quota;
    this.turns = turns;
  }

  /** Takes the directory, making it if need be, and returns its label if it has one. */
  synchronized Optional<Label> open() throws IOException {
    Volume opened = lock(Files.createDirectories(directory));
    volume = opened;
    return Label.read(opened.root());
  }

  private Volume lock(Path path) throws IOException {
    Path root = path.toRealPath();
    return new Volume(root, Disk.of(root, turns), quota);
  }

  Path directory() {
    return directory;
  }

  Optional<Volume> volume() {
    return Optional.ofNullable(volume);
  }

  /**
   * Names the directory and what is wrong with it, if it is out of service or cannot be written.
   */
  Optional<String> problem() {
    Volume current = volume;
    return current == null
        ? Optional.of(problem)
        : current.writeFailure().map(why -> directory + ": it takes no new blocks: " + why);
  }

  int failures() {
    return failures;
  }

  /** Takes the volume out of service if it does not work. */
  void probe(Label label) {
    Volume current = volume;
    try {
      if (current != null) {
        boolean wasWritable = current.isWritable();
        current.probe(label);
        if (wasWritable && !current.isWritable()) {
          noteUnwritable();
        }
      }
    } catch (IOException e) {
      // An interrupt closes channels, and says nothing about the disk.
      if (!Thread.currentThread().isInterrupted()) {
        failIfStill(current, e);
      }
    }
  }

  private synchronized void noteUnwritable() {
    problem().ifPresent(why -> LOG.error("A volume cannot be written: {}", Printable.of(why)));
    failures = failures + 1;
  }

  private synchronized void failIfStill(@Nullable Volume probed, IOException cause) {
    if (probed != null && probed.equals(volume)) {
      fail(cause);
    }
  }

  synchronized void fail(IOException cause) {
    problem =
        directory + ": " + (cause.getClass() == IOException.class ? cause.getMessage() : cause);
    LOG.error("A volume is out of service: {}", Printable.of(problem));
    failures = failures + 1;
    release();
  }

  /**
   * Puts the volume back into service if it works again. It must have kept its label: an empty
   * directory may be the place where its disk should be mounted.
   */
  synchronized void retry(Label label) {
    if (volume != null || closed) {
      return;
    }
    Volume opened = null;
    try {
      if (Label.read(directory).equals(Optional.of(label))) {
        opened = lock(directory);
        opened.prepare();
        opened.probe(label);
        volume = opened;
        LOG.info("The volume {} works again", Printable.of(directory));
      }
    } catch (IOException e) {
      LOG.debug("The volume {} still does not work", Printable.of(directory), e);
      IOUtils.cleanupWithLogger(LOG, opened);
    }
  }

  private void release() {
    Volume current = volume;
    volume = null;
    IOUtils.cleanupWithLogger(LOG, current);
  }

  @Override
  public synchronized void close() {
    closed = true;
    release();
  }
}
