package org.freefactory.master;

import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.apache.avro.specific.SpecificRecord;
import org.freefactory.rpc.Codec;

/**
 * Journal entries and read sets on the local disk, so that results, tiny outputs and all, stay off
 * the heap. Most are small and are read near the last one, so both directions are buffered.
 */
final class Spool implements Closeable {
  private static final int MOST_UNWRITTEN = 64 << 10;

  /** Small, since the steps of many workers lie far apart. */
  private static final int WINDOW_BYTES = 4 << 10;

  private final RandomAccessFile file;
  private ByteArrayOutputStream unwritten = new ByteArrayOutputStream();
  private long written;
  private byte[] window = {};
  private long windowStart;

  Spool(Path directory) throws IOException {
    Path path = Files.createTempFile(directory, "results", null);
    file = new RandomAccessFile(path.toFile(), "rw");
    Files.delete(path);
  }

  /** Returns the position to {@link #read} the record from. */
  synchronized <T extends SpecificRecord> long add(Class<T> type, T value) throws IOException {
    byte[] bytes = Codec.of(type).encode(value);
    long position = written + unwritten.size();
    unwritten.writeBytes(ByteBuffer.allocate(Integer.BYTES).putInt(bytes.length).array());
    unwritten.writeBytes(bytes);
    if (unwritten.size() > MOST_UNWRITTEN) {
      flush();
    }
    return position;
  }

  synchronized <T extends SpecificRecord> T read(Class<T> type, long position) throws IOException {
    if (position >= written) {
      flush();
    }
    int length = ByteBuffer.wrap(bytes(position, Integer.BYTES)).getInt();
    return Codec.of(type).decode(bytes(position + Integer.BYTES, length));
  }

  private void flush() throws IOException {
    file.seek(written);
    file.write(unwritten.toByteArray());
    written += unwritten.size();
    unwritten = new ByteArrayOutputStream();
  }

  private byte[] bytes(long position, int length) throws IOException {
    if (length > WINDOW_BYTES) {
      return load(position, length);
    }
    if (position < windowStart || position + length > windowStart + window.length) {
      window = load(position, (int) Math.min(WINDOW_BYTES, written - position));
      windowStart = position;
    }
    int from = (int) (position - windowStart);
    return Arrays.copyOfRange(window, from, from + length);
  }

  private byte[] load(long position, int length) throws IOException {
    byte[] bytes = new byte[length];
    file.seek(position);
    file.readFully(bytes);
    return bytes;
  }

  @Override
  public synchronized void close() throws IOException {
    file.close();
  }
}
