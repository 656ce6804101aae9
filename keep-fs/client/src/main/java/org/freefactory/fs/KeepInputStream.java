package org.freefactory.fs;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import org.apache.hadoop.fs.ByteBufferPositionedReadable;
import org.apache.hadoop.fs.ByteBufferReadable;
import org.apache.hadoop.fs.CanUnbuffer;
import org.apache.hadoop.fs.FSInputStream;
import org.apache.hadoop.fs.FileRange;
import org.apache.hadoop.fs.FileSystem.Statistics;
import org.apache.hadoop.fs.StreamCapabilities;
import org.apache.hadoop.fs.statistics.IOStatistics;
import org.apache.hadoop.fs.statistics.IOStatisticsSource;
import org.apache.hadoop.fs.statistics.StreamStatisticNames;
import org.apache.hadoop.fs.statistics.impl.IOStatisticsBinding;
import org.freefactory.blocks.ContentInputStream;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;

/** Reads a file as it was when it was opened, through all of Hadoop's reading interfaces. */
final class KeepInputStream extends FSInputStream
    implements ByteBufferReadable,
        ByteBufferPositionedReadable,
        CanUnbuffer,
        StreamCapabilities,
        IOStatisticsSource {
  private static final Set<String> CAPABILITIES =
      Set.of(READBYTEBUFFER, PREADBYTEBUFFER, UNBUFFER, VECTOREDIO, IOSTATISTICS);

  private final TreePath path;
  private final ContentInputStream content;
  private final Statistics statistics;
  private final AtomicLong bytesRead = new AtomicLong();

  KeepInputStream(TreePath path, ContentInputStream content, Statistics statistics) {
    this.path = path;
    this.content = content;
    this.statistics = statistics;
  }

  @Override
  public int read() throws IOException {
    try {
      int value = content.read();
      count(value < 0 ? 0 : 1);
      return value;
    } catch (MissingBlockException e) {
      throw unreadable(e);
    }
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    return read(ByteBuffer.wrap(target, offset, length));
  }

  @Override
  public int read(ByteBuffer target) throws IOException {
    try {
      return count(content.read(target));
    } catch (MissingBlockException e) {
      throw unreadable(e);
    }
  }

  @Override
  public int read(long position, byte[] target, int offset, int length) throws IOException {
    validatePositionedReadArgs(position, target, offset, length);
    return read(position, ByteBuffer.wrap(target, offset, length));
  }

  @Override
  public int read(long position, ByteBuffer target) throws IOException {
    if (!target.hasRemaining()) {
      return 0;
    }
    if (position >= content.size()) {
      return -1;
    }
    int length = (int) Math.min(target.remaining(), content.size() - Math.max(position, 0));
    readFully(position, target.slice(target.position(), length));
    target.position(target.position() + length);
    return length;
  }

  @Override
  public void readFully(long position, ByteBuffer target) throws IOException {
    int length = target.remaining();
    try {
      content.readFully(position, target);
    } catch (MissingBlockException e) {
      throw unreadable(e);
    }
    count(length);
  }

  @Override
  public void readVectored(List<? extends FileRange> ranges, IntFunction<ByteBuffer> allocate)
      throws IOException {
    VectoredRead.start(this, content.size(), ranges, allocate);
  }

  private int count(int bytes) {
    if (bytes > 0) {
      statistics.incrementBytesRead(bytes);
      bytesRead.addAndGet(bytes);
    }
    return bytes;
  }

  private IOException unreadable(MissingBlockException cause) {
    return new IOException("Cannot read " + KeepPaths.uri(path) + ": " + cause.getMessage(), cause);
  }

  @Override
  public void seek(long position) throws IOException {
    content.seek(position);
  }

  @Override
  public long skip(long count) throws IOException {
    return content.skip(count);
  }

  @Override
  public long getPos() {
    return content.position();
  }

  @Override
  public int available() throws IOException {
    return content.available();
  }

  /** The block client has already tried every copy by the time a read fails. */
  @Override
  public boolean seekToNewSource(long position) {
    return false;
  }

  @Override
  public void unbuffer() {
    content.unbuffer();
  }

  @Override
  public boolean hasCapability(String capability) {
    return CAPABILITIES.contains(capability.toLowerCase(Locale.ROOT));
  }

  @Override
  public IOStatistics getIOStatistics() {
    return IOStatisticsBinding.dynamicIOStatistics()
        .withAtomicLongCounter(StreamStatisticNames.STREAM_READ_BYTES, bytesRead)
        .build();
  }

  @Override
  public void close() {
    content.close();
  }
}
