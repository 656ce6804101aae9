package org.freefactory.volumes;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.apache.http.HttpStatus.SC_REQUEST_TOO_LONG;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import org.freefactory.blocks.Refusal;
import org.freefactory.hashing.Hasher;
import org.freefactory.hashing.Message;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;

/** A block on its way in: a temporary file that becomes a copy by a rename, or else is deleted. */
final class Arrival implements Closeable {
  private static final int BUFFER = 256 << 10;

  private final Volume volume;
  private final long promised;
  private final Path path;
  private final FileChannel file;
  private final ChecksumTable table = new ChecksumTable();
  private boolean synced;
  private boolean installed;

  /** Takes over room that has been promised on the volume. */
  Arrival(Volume volume, long promised) throws IOException {
    this.volume = volume;
    this.promised = promised;
    path = volume.newTemporaryPath();
    try {
      file = FileChannel.open(path, CREATE_NEW, READ, WRITE);
    } catch (IOException e) {
      volume.space().promise(-promised);
      throw e;
    }
  }

  static Refusal tooLarge() {
    return new Refusal(SC_REQUEST_TOO_LONG, "a block holds " + Locator.MAX_SIZE + " bytes at most");
  }

  /** Takes in a stream, to its end, and returns its size. */
  int receive(InputStream body, long expectedSize) throws IOException {
    byte[] buffer = new byte[(int) Math.min(expectedSize + 1, BUFFER)];
    int count;
    do {
      count = body.readNBytes(buffer, 0, buffer.length);
      if (table.size() + count > Locator.MAX_SIZE) {
        throw tooLarge();
      }
      table.update(buffer, count);
      write(ByteBuffer.wrap(buffer, 0, count));
    } while (count == buffer.length);
    table.finish();
    return table.size();
  }

  /** Starts to hash what has arrived, from the file, so that it can be synced meanwhile. */
  Hasher.Pending startHashing() {
    return volume
        .disk()
        .hasher()
        .start(
            new Message() {
              @Override
              public int size() {
                return table.size();
              }

              @Override
              public void read(int position, byte[] target, int length) throws IOException {
                OpenCopy.read(file, position, ByteBuffer.wrap(target, 0, length));
              }
            });
  }

  private void write(ByteBuffer bytes) throws IOException {
    while (bytes.hasRemaining()) {
      file.write(bytes);
    }
  }

  boolean isDiskFull() {
    return volume.disk().isFull();
  }

  boolean hasSameBytesAs(Copy copy) throws IOException {
    return Files.mismatch(path, copy.path()) < 0;
  }

  void sync() throws IOException {
    if (!synced) {
      volume.disk().transfer(table.size(), () -> file.force(true));
      synced = true;
    }
  }

  /** Makes the block appear. A durable one has its bytes on disk before it has its name. */
  void install(Md5 md5, Terms terms) throws IOException {
    Copy copy = volume.place(md5, terms.storageClass());
    if (terms.isDurable()) {
      sync();
    } else {
      Holders.start(copy, terms.holder());
    }
    table.save(copy);
    Files.setLastModifiedTime(path, FileTime.fromMillis(terms.stamp()));
    Files.move(path, copy.path(), ATOMIC_MOVE);
    installed = true;
    volume.space().add(Shelves.of(md5), table.size());
    if (terms.isDurable()) {
      copy.syncDirectory();
    }
  }

  @Override
  public void close() throws IOException {
    volume.space().promise(-promised);
    try (file) {
      if (!installed) {
        Files.deleteIfExists(path);
      }
    }
  }
}
