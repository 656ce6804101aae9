package org.freefactory.volumes;

import static org.freefactory.volumes.Checksums.CHUNK;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Segment;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A stored block that one thread is reading. Ranges run from {@code from} up to {@code to}. */
public final class OpenCopy implements Closeable {
  /** Takes bytes that are only valid during the call. */
  @FunctionalInterface
  public interface Sink {
    void accept(ByteBuffer run) throws IOException;
  }

  private static final Logger LOG = LoggerFactory.getLogger(OpenCopy.class);

  /** To read over a gap of this size costs less than to begin anew behind it. */
  private static final int NEAR = 32 << 10;

  private final Copy copy;
  private final FileChannel file;
  private final int size;

  /** Null for a block of one chunk. */
  private final @Nullable Checksums checksums;

  private OpenCopy(Copy copy, FileChannel file) throws IOException {
    this.copy = copy;
    this.file = file;
    long length = file.size();
    checksums = Checksums.areKeptFor(length) ? Checksums.open(copy.checksumsPath(), length) : null;
    size = (int) length;
  }

  static OpenCopy of(Copy copy) throws IOException {
    FileChannel file = FileChannel.open(copy.path());
    try {
      return new OpenCopy(copy, file);
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  public Locator locator() {
    return new Locator(copy.md5(), size);
  }

  /** Returns the CRC32C that a range had when it was stored. It reads two chunks at most. */
  public int crc32c(int from, int to) throws IOException {
    if (checksums == null) {
      return Checksums.of(onlyChunk().slice(from, to - from));
    }
    return Checksums.split(crc32cUpTo(from, checksums), crc32cUpTo(to, checksums), to - from);
  }

  /** Passes on a range as it is on disk, for a reader that checks it by {@link #crc32c}. */
  public void sendUnchecked(int from, int to, Sink sink) throws IOException {
    try (RunBuffer buffer = RunBuffer.borrow(to - from)) {
      for (int at = from; at < to; ) {
        ByteBuffer run = buffer.limitedTo(to - at);
        int position = at;
        at += run.remaining();
        copy.volume().disk().transfer(run.remaining(), () -> read(file, position, run));
        sink.accept(run);
      }
    }
  }

  /**
   * As {@link #sendUnchecked}, but the kernel moves as much of each run as the socket takes without
   * waiting. Only the rest is read, and goes to the sink, which must flush it to the same socket.
   */
  public void sendUnchecked(int from, int to, SocketChannel socket, Sink sink) throws IOException {
    for (int start = from; start < to; start += RunBuffer.LONG) {
      int end = Math.min(to, start + RunBuffer.LONG);
      int[] position = {start};
      copy.volume()
          .disk()
          .transfer(end - start, () -> position[0] = transfer(position[0], end, socket));
      sendUnchecked(position[0], end, sink);
    }
  }

  /** Returns how far it came. */
  private int transfer(int from, int to, SocketChannel socket) {
    int at = from;
    try {
      for (long moved = 1; at < to && moved > 0; at += (int) moved) {
        moved = file.transferTo(at, to - at, socket);
      }
    } catch (IOException e) {
      LOG.trace("Reading and sending the rest will tell the disk's fault from the network's", e);
    }
    return at;
  }

  /** Passes on a range, and no run of it before that run has been checked. */
  public void send(int from, int to, Sink sink) throws IOException {
    int[] position = {from};
    sendUnchecked(
        from,
        to,
        run -> {
          int start = position[0];
          position[0] += run.remaining();
          if (Checksums.of(run) != crc32c(start, position[0])) {
            throw mismatch(start, position[0]);
          }
          sink.accept(run);
        });
  }

  /** Passes on ranges that are in order and do not overlap, checked. Near ones are read as one. */
  public void send(List<Segment> ranges, Sink sink) throws IOException {
    for (int first = 0, next = 1; first < ranges.size(); next++) {
      if (next == ranges.size() || ranges.get(next).offset() - ranges.get(next - 1).end() > NEAR) {
        sendNear(new ArrayDeque<>(ranges.subList(first, next)), sink);
        first = next;
      }
    }
  }

  private void sendNear(Deque<Segment> ranges, Sink sink) throws IOException {
    int[] position = {ranges.getFirst().offset() / CHUNK * CHUNK};
    send(
        position[0],
        Math.min((ranges.getLast().end() + CHUNK - 1) / CHUNK * CHUNK, size),
        run -> {
          int start = position[0];
          position[0] += run.remaining();
          while (!ranges.isEmpty() && ranges.getFirst().offset() < position[0]) {
            int from = Math.max(ranges.getFirst().offset(), start);
            int to = Math.min(ranges.getFirst().end(), position[0]);
            sink.accept(run.slice(run.position() + from - start, to - from));
            if (to < ranges.getFirst().end()) {
              return;
            }
            ranges.removeFirst();
          }
        });
  }

  /** Passes on the whole block, checked, and returns its locator. */
  public Locator sendAll(Sink sink) throws IOException {
    send(0, size, sink);
    return locator();
  }

  private int crc32cUpTo(int end, Checksums table) throws IOException {
    if (end % CHUNK == 0 || end == size) {
      return table.ofFirst((end + CHUNK - 1) / CHUNK);
    }
    // The stored value covers all of this chunk, so check that before vouching for a part of it.
    int index = end / CHUNK;
    int start = index * CHUNK;
    ByteBuffer chunk = read(file, start, ByteBuffer.allocate(Math.min(CHUNK, size - start)));
    int before = table.ofFirst(index);
    if (Checksums.join(before, Checksums.of(chunk), chunk.limit()) != table.ofFirst(index + 1)) {
      throw mismatch(start, start + chunk.limit());
    }
    return Checksums.join(before, Checksums.of(chunk.slice(0, end - start)), end - start);
  }

  private ByteBuffer onlyChunk() throws IOException {
    ByteBuffer bytes = read(file, 0, ByteBuffer.allocate(size));
    if (!Md5.of(bytes.array()).equals(copy.md5())) {
      throw mismatch(0, size);
    }
    return bytes;
  }

  private static SuspectCopyException mismatch(int from, int to) {
    return new SuspectCopyException("checksum mismatch in bytes " + from + " to " + to);
  }

  /** Fills an empty buffer from a file, and returns it ready to be read. */
  static ByteBuffer read(FileChannel file, long position, ByteBuffer buffer) throws IOException {
    while (buffer.hasRemaining()) {
      int count;
      try {
        count = file.read(buffer, position + buffer.position());
      } catch (ClosedChannelException e) {
        throw e;
      } catch (IOException e) {
        throw new SuspectCopyException("the disk cannot read it: " + e.getMessage());
      }
      if (count < 0) {
        throw new SuspectCopyException("a file of it is too short");
      }
    }
    return buffer.flip();
  }

  @Override
  public void close() throws IOException {
    try (file) {
      if (checksums != null) {
        checksums.close();
      }
    }
  }
}
