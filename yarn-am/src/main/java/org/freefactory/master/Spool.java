package org.freefactory.master;

import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.freefactory.job.wire.Entry;
import org.freefactory.rpc.Codec;

/** Journal entries on the local disk, so that results, tiny outputs and all, stay off the heap. */
final class Spool implements Closeable {
  private final RandomAccessFile file;
  private long end;

  Spool(Path directory) throws IOException {
    Path path = Files.createTempFile(directory, "results", null);
    file = new RandomAccessFile(path.toFile(), "rw");
    Files.delete(path);
  }

  /** Returns the position to {@link #read} the entry from. */
  synchronized long add(Entry entry) throws IOException {
    byte[] bytes = Codec.of(Entry.class).encode(entry);
    long position = end;
    file.seek(position);
    file.write(
        ByteBuffer.allocate(Integer.BYTES + bytes.length).putInt(bytes.length).put(bytes).array());
    end += Integer.BYTES + bytes.length;
    return position;
  }

  synchronized Entry read(long position) throws IOException {
    byte[] length = new byte[Integer.BYTES];
    file.seek(position);
    file.readFully(length);
    byte[] bytes = new byte[ByteBuffer.wrap(length).getInt()];
    file.readFully(bytes);
    return Codec.of(Entry.class).decode(bytes);
  }

  @Override
  public synchronized void close() throws IOException {
    file.close();
  }
}
