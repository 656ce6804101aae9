package org.freefactory.blocks;

import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.jspecify.annotations.Nullable;

/**
 * Writes one file's bytes as blocks of 64 MiB. Full blocks are hashed and sent in the background
 * while the next one fills. Only {@link #finish} and {@link #checkpoint} promise that anything is
 * stored; after a failure, every call but {@link #close} throws.
 */
public final class ContentOutputStream extends OutputStream {
  /** Enough that one block is hashed while another is sent and a third is synced. */
  private static final int USUAL_UPLOADS = 3;

  /** While memory lasts there are more, which are then hashed together. */
  private static final int MOST_UPLOADS = 12;

  private final BlockWriter writer;
  private final Storage storage;
  private final List<Segment> stored = new ArrayList<>();
  private final Deque<Future<FileContent>> uploads = new ArrayDeque<>();
  private final Queue<Segment> landed = new ConcurrentLinkedQueue<>();
  private final byte[] oneByte = new byte[1];

  /** What checkpoints have stored of the open block, in order, in pieces of falling size. */
  private final Deque<FileContent> pieces = new ArrayDeque<>();

  private @Nullable Spool openBlock;
  private @Nullable IOException failure;
  private @Nullable FileContent finished;
  private long position;

  ContentOutputStream(BlockWriter writer, Storage storage) {
    this.writer = writer;
    this.storage = storage;
    openBlock = writer.newSpool();
  }

  /** Starts from a file's bytes. Only those after its leading full blocks are read. */
  synchronized void resume(FileContent existing, BlockClient client) throws IOException {
    for (Segment segment : existing.segments()) {
      if (segment.length() < Locator.MAX_SIZE) {
        break;
      }
      stored.add(segment);
      position += segment.length();
    }
    try (ContentInputStream rest =
        client.open(existing.slice(position, existing.size() - position))) {
      rest.transferTo(this);
    } catch (IOException e) {
      throw fail(e);
    }
    int open = openBlock().size();
    pieces.add(existing.slice(position - open, open));
  }

  private FileContent noteLanded(FileContent block) {
    landed.addAll(block.segments());
    return block;
  }

  /** Returns the full blocks that this stream has stored, in any order. It never waits. */
  public List<Segment> storedSoFar() {
    return List.copyOf(landed);
  }

  /** The size of the file so far. */
  public synchronized long position() {
    return position;
  }

  @Override
  public synchronized void write(int value) throws IOException {
    oneByte[0] = (byte) value;
    write(oneByte, 0, 1);
  }

  @Override
  public synchronized void write(byte[] bytes, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    Spool block = openBlock();
    try {
      for (int done = 0; done < length; ) {
        int count = Math.min(length - done, Locator.MAX_SIZE - block.size());
        block.append(bytes, offset + done, count);
        done += count;
        position += count;
        if (block.size() == Locator.MAX_SIZE) {
          awaitUploads(MOST_UPLOADS - 1);
          while (uploads.size() >= USUAL_UPLOADS && !writer.hasMemoryToSpare()) {
            awaitUploads(uploads.size() - 1);
          }
          uploads.add(writer.startStoring(block, storage).thenApply(this::noteLanded));
          pieces.clear();
          block = writer.newSpool();
          openBlock = block;
        }
      }
    } catch (IOException e) {
      throw fail(e);
    }
  }

  /**
   * Stores all bytes so far, and returns them. It has no effect on what {@link #finish} returns.
   *
   * <p>The new bytes become a small block, together with those of earlier checkpoints that are of
   * no greater order of size. As in a binary counter, n checkpoints leave O(log n) such blocks in
   * use, and send each byte O(log n) times.
   */
  public synchronized FileContent checkpoint() throws IOException {
    Spool block = openBlock();
    try {
      int fresh = block.size() - (int) pieces.stream().mapToLong(FileContent::size).sum();
      if (fresh > 0) {
        while (!pieces.isEmpty()
            && Long.highestOneBit(pieces.getLast().size()) <= Integer.highestOneBit(fresh)) {
          fresh += (int) pieces.removeLast().size();
        }
        pieces.add(writer.store(block.slice(block.size() - fresh, block.size()), storage));
      }
      awaitUploads(0);
    } catch (IOException e) {
      throw fail(e);
    }
    List<Segment> segments = new ArrayList<>(stored);
    pieces.forEach(piece -> segments.addAll(piece.segments()));
    return FileContent.of(segments);
  }

  /**
   * Copies all bytes so far, without storing any more of them. A failure to read or copy them
   * leaves this stream as it was.
   */
  public synchronized void copyTo(OutputStream out, BlockClient client) throws IOException {
    Spool block = openBlock();
    try {
      awaitUploads(0);
    } catch (IOException e) {
      throw fail(e);
    }
    try (ContentInputStream fullBlocks = client.open(FileContent.of(stored))) {
      fullBlocks.transferTo(out);
    }
    block.feed(out::write);
  }

  /** Stores the rest, closes this stream, and returns the file. Another call returns the same. */
  public synchronized FileContent finish() throws IOException {
    if (finished == null) {
      Spool block = openBlock();
      try {
        FileContent last = writer.store(block, storage);
        awaitUploads(0);
        finished = FileContent.of(stored).concat(last);
      } catch (IOException e) {
        throw fail(e);
      }
      abort();
    }
    return finished;
  }

  /** Gives up what is not stored yet. Uploads under way run out, and free their own memory. */
  public synchronized void abort() {
    if (openBlock != null) {
      openBlock.close();
      openBlock = null;
    }
  }

  /** The same as {@link #abort}: it does not store anything. */
  @Override
  public void close() {
    abort();
  }

  /** Collects the uploads that have ended, and waits until at most this many are left. */
  private void awaitUploads(int most) throws IOException {
    while (uploads.size() > most || (!uploads.isEmpty() && uploads.getFirst().isDone())) {
      stored.addAll(Workers.await(uploads.removeFirst()).segments());
    }
  }

  private Spool openBlock() throws IOException {
    if (failure != null) {
      throw new IOException(failure.getMessage(), failure);
    }
    if (openBlock == null) {
      throw new IOException("Stream is closed");
    }
    return openBlock;
  }

  private IOException fail(IOException cause) {
    failure = cause;
    abort();
    return cause;
  }
}
