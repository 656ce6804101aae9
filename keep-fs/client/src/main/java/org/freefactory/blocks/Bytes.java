package org.freefactory.blocks;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.freefactory.hashing.Hasher;
import org.freefactory.hashing.Message;
import org.freefactory.manifest.Md5;

/** Up to a block of bytes, which many threads can go through without copying them. */
interface Bytes extends Message {
  /** Takes bytes that are only valid during the call. */
  @FunctionalInterface
  interface Sink {
    void accept(byte[] bytes, int offset, int length) throws IOException;
  }

  /** Passes a range to the sink, in order, a page at a time at most. */
  void feed(int from, int to, Sink sink) throws IOException;

  default void feed(Sink sink) throws IOException {
    feed(0, size(), sink);
  }

  @Override
  default void read(int position, byte[] target, int length) throws IOException {
    feed(position, position + length, ByteBuffer.wrap(target)::put);
  }

  default Md5 md5() throws IOException {
    return Hasher.SHARED.start(this).await();
  }

  default int crc32c() throws IOException {
    CRC32C crc = new CRC32C();
    feed(crc::update);
    return (int) crc.getValue();
  }

  default Bytes slice(int start, int end) {
    Bytes whole = this;
    return new Bytes() {
      @Override
      public int size() {
        return end - start;
      }

      @Override
      public void feed(int from, int to, Sink sink) throws IOException {
        whole.feed(start + from, start + to, sink);
      }
    };
  }

  /** Returns a view of the buffer from index 0 to its limit. */
  static Bytes of(ByteBuffer buffer) {
    return new Bytes() {
      @Override
      public int size() {
        return buffer.limit();
      }

      @Override
      public void feed(int from, int to, Sink sink) throws IOException {
        byte[] page = new byte[buffer.hasArray() ? 0 : Math.min(to - from, PagePool.PAGE)];
        for (int at = from; at < to; at += PagePool.PAGE) {
          int length = Math.min(to - at, PagePool.PAGE);
          if (buffer.hasArray()) {
            sink.accept(buffer.array(), buffer.arrayOffset() + at, length);
          } else {
            buffer.get(at, page, 0, length);
            sink.accept(page, 0, length);
          }
        }
      }
    };
  }
}
