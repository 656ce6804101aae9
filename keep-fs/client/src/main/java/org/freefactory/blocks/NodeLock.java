package org.freefactory.blocks;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.freefactory.rpc.Backoff;
import org.jspecify.annotations.Nullable;

/**
 * A lock on a file, against all threads of all processes. The system frees it if its holder dies.
 *
 * <p>A process loses its lock when it closes any descriptor of the file, so only one thread at a
 * time has the file open. Waiting is by polling: a holder may be stopped, and the system takes
 * threads of two processes that wait for each other's locks for a deadlock.
 */
final class NodeLock implements Closeable {
  private static final Duration LONGEST_PAUSE = Duration.ofMillis(100);
  private static final Set<Path> OPEN = ConcurrentHashMap.newKeySet();

  private final Path file;
  private final FileChannel channel;

  private NodeLock(Path file, FileChannel channel) {
    this.file = file;
    this.channel = channel;
  }

  /** Returns the lock, or null if another holds it for longer than the patience. */
  static @Nullable NodeLock take(Path file, Duration patience) throws IOException {
    Backoff backoff = new Backoff(patience, LONGEST_PAUSE);
    NodeLock lock = tryToTake(file);
    while (lock == null && backoff.pause()) {
      lock = tryToTake(file);
    }
    return lock;
  }

  private static @Nullable NodeLock tryToTake(Path file) throws IOException {
    if (!OPEN.add(file)) {
      return null;
    }
    FileChannel channel = null;
    NodeLock lock = null;
    try {
      channel = FileChannel.open(file, CREATE, WRITE);
      lock = channel.tryLock() == null ? null : new NodeLock(file, channel);
      return lock;
    } catch (OverlappingFileLockException e) {
      // This class has been loaded twice, and the other one holds it.
      return null;
    } finally {
      if (lock == null) {
        release(file, channel);
      }
    }
  }

  private static void release(Path file, @Nullable FileChannel channel) throws IOException {
    try {
      if (channel != null) {
        channel.close();
      }
    } finally {
      OPEN.remove(file);
    }
  }

  @Override
  public void close() throws IOException {
    release(file, channel);
  }
}
