package org.freefactory.volumes;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.freefactory.hashing.Hasher;

/**
 * One device, on which long transfers take turns so that it does not seek between them.
 *
 * <p>A turn covers only the move between the device and memory: a run that is read, or the sync of
 * a block that has arrived. Nobody waits for the network during one, so a slow client delays
 * nobody.
 */
final class Disk {
  /** A shorter transfer costs about as much as the seek to it, and does not queue. */
  static final int LONG_TRANSFER = 1 << 20;

  @FunctionalInterface
  interface Transfer {
    void run() throws IOException;
  }

  /** Less than this is as good as nothing: Java tells "no space" only in the locale's words. */
  private static final int NEXT_TO_NOTHING = 1 << 20;

  /** One for each device, so that a disk which hangs holds up no other's blocks. */
  private static final Map<FileStore, Hasher> HASHERS = new ConcurrentHashMap<>();

  private final FileStore device;
  private final long size;
  private final Lock turn;

  private Disk(FileStore device, Lock turn) throws IOException {
    this.device = device;
    this.turn = turn;
    size = device.getTotalSpace();
  }

  /**
   * Returns the disk of a directory. Java asks a device by way of the path that it was found by, so
   * volumes share only their turn, and one that vanishes does not blind the others.
   */
  static Disk of(Path directory, Map<FileStore, Lock> turns) throws IOException {
    FileStore device = Files.getFileStore(directory);
    return new Disk(device, turns.computeIfAbsent(device, first -> new ReentrantLock(true)));
  }

  /** Forces a file's bytes, or a directory's entries, to the device. */
  static void sync(Path path) throws IOException {
    try (FileChannel channel = FileChannel.open(path)) {
      channel.force(true);
    }
  }

  void transfer(long bytes, Transfer transfer) throws IOException {
    if (bytes < LONG_TRANSFER) {
      transfer.run();
      return;
    }
    turn.lock();
    try {
      transfer.run();
    } finally {
      turn.unlock();
    }
  }

  Hasher hasher() {
    return HASHERS.computeIfAbsent(device, first -> new Hasher());
  }

  FileStore device() {
    return device;
  }

  long size() {
    return size;
  }

  /** A disk that cannot be asked has nothing free. */
  long free() {
    try {
      return device.getUsableSpace();
    } catch (IOException e) {
      return 0;
    }
  }

  boolean isFull() {
    return free() < NEXT_TO_NOTHING;
  }
}
