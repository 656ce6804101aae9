package org.freefactory.volumes;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileStore;
import java.nio.file.Path;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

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

  private final FileStore device;
  private final Lock turn = new ReentrantLock(true);

  Disk(FileStore device) {
    this.device = device;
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

  long size() throws IOException {
    return device.getTotalSpace();
  }

  long free() throws IOException {
    return device.getUsableSpace();
  }
}
