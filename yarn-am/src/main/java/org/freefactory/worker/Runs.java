package org.freefactory.worker;

import static java.util.Objects.requireNonNull;

import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Bucket bytes that wait in a local file. Each run has chunks in the order of their buckets, each
 * after its bucket's number and its length, so all that stays in memory is a position in each run.
 */
final class Runs implements Closeable {
  private static final int HEADER_BYTES = 2 * Integer.BYTES;
  private static final int BUFFER_BYTES = 64 << 10;
  private static final int END = -1;

  /** The next chunk of a run. */
  private static final class Cursor {
    long position;
    int bucket;
    int length;
  }

  private record Opened(FileChannel file, DataOutputStream out, ByteBuffer buffer) {}

  private final Path directory;
  private final List<Cursor> cursors = new ArrayList<>();
  private @Nullable Opened opened;
  private long runStart;

  /** Makes no file until there is a run. */
  Runs(Path directory) {
    this.directory = directory;
  }

  void begin() throws IOException {
    if (opened == null) {
      FileChannel file =
          FileChannel.open(
              Files.createTempFile(directory, "buckets", null),
              StandardOpenOption.READ,
              StandardOpenOption.WRITE,
              StandardOpenOption.DELETE_ON_CLOSE);
      OutputStream out = new BufferedOutputStream(Channels.newOutputStream(file), BUFFER_BYTES);
      opened = new Opened(file, new DataOutputStream(out), ByteBuffer.allocate(BUFFER_BYTES));
    }
    runStart = opened.file().position();
  }

  void add(int bucket, byte[] bytes, int length) throws IOException {
    DataOutputStream out = requireNonNull(opened).out();
    out.writeInt(bucket);
    out.writeInt(length);
    // The channel copies each write into a native buffer of its size.
    for (int done = 0; done < length; done += BUFFER_BYTES) {
      out.write(bytes, done, Math.min(length - done, BUFFER_BYTES));
    }
  }

  void end() throws IOException {
    add(END, new byte[0], 0);
    requireNonNull(opened).out().flush();
    Cursor cursor = new Cursor();
    readHeader(cursor, runStart);
    cursors.add(cursor);
  }

  /** Writes out a bucket's chunks, oldest first. Every bucket must be asked for, in order. */
  void copy(int bucket, OutputStream out) throws IOException {
    for (Cursor cursor : cursors) {
      if (cursor.bucket == bucket) {
        for (int done = 0; done < cursor.length; done += BUFFER_BYTES) {
          int count = Math.min(cursor.length - done, BUFFER_BYTES);
          out.write(read(cursor.position + done, count).array(), 0, count);
        }
        readHeader(cursor, cursor.position + cursor.length);
      }
    }
  }

  private void readHeader(Cursor cursor, long position) throws IOException {
    ByteBuffer header = read(position, HEADER_BYTES);
    cursor.bucket = header.getInt();
    cursor.length = header.getInt();
    cursor.position = position + HEADER_BYTES;
  }

  private ByteBuffer read(long position, int count) throws IOException {
    ByteBuffer buffer = requireNonNull(opened).buffer().clear().limit(count);
    while (buffer.hasRemaining()) {
      if (opened.file().read(buffer, position + buffer.position()) < 0) {
        throw new IOException("A local file of bucket data in " + directory + " was cut short");
      }
    }
    return buffer.flip();
  }

  @Override
  public void close() throws IOException {
    if (opened != null) {
      opened.file().close();
    }
  }
}
