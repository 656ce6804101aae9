package org.freefactory.checkpoint;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.util.Daemon;
import org.apache.hadoop.util.functional.FutureIO;
import org.apache.hadoop.util.functional.InvocationRaisingIOE;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Storage;
import org.freefactory.checkpoint.stored.FileChunks;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * Stores the files of one image, one after another. For one thread.
 *
 * <p>That thread cuts a slab, and places its chunks once others have hashed them. Chunks are placed
 * in order, so the layout does not depend on timing.
 */
final class Chunker {
  /** After so many jumps between packs the rest is stored anew, which bounds the manifest. */
  static final int MOST_JUMPS = 150_000;

  private static final int SLABS_AT_ONCE = Math.min(Runtime.getRuntime().availableProcessors(), 4);
  private static final ExecutorService THREADS =
      Executors.newCachedThreadPool(new Daemon.DaemonFactory());

  private record Hashing(Slab slab, Future<byte[]> digests) {}

  /** One file so far. */
  private static final class Written {
    private final List<Piece> pieces = new ArrayList<>();
    private final List<Integer> lengths = new ArrayList<>();
    private final ByteArrayOutputStream digests = new ByteArrayOutputStream();
    private @Nullable Cutter cutter;
    private long offset;

    private @Nullable Piece last() {
      return pieces.isEmpty() ? null : pieces.get(pieces.size() - 1);
    }
  }

  private final BlockClient blocks;
  private final Chunking chunking;
  private final Packs packs;
  private final Map<Digest, Piece> known;
  private final Map<TreePath, Written> files = new LinkedHashMap<>();
  private final Deque<Hashing> hashing = new ArrayDeque<>();
  private final Deque<Slab> spare = new ArrayDeque<>();
  private Slab slab = new Slab();
  private Written current = new Written();
  private long position;
  private int jumps;
  private @Nullable Throwable failure;

  Chunker(BlockClient blocks, Storage storage, Chunking chunking, Image earlier)
      throws IOException {
    this.blocks = blocks;
    this.chunking = chunking;
    packs = new Packs(blocks, storage, THREADS);
    known = earlier.reusable(blocks);
  }

  /** Ends the file before, and returns the stream for this one. To close that does nothing. */
  OutputStream begin(TreePath path) throws IOException {
    attempt(this::drain);
    current = new Written();
    files.put(path, current);
    return new OutputStream() {
      @Override
      public void write(int value) throws IOException {
        write(new byte[] {(byte) value});
      }

      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, bytes.length);
        attempt(() -> append(bytes, offset, length));
      }
    };
  }

  /** Stores all that has been written, and returns it. More may be written afterwards. */
  Image image() throws IOException {
    attempt(this::drain);
    attempt(packs::flush);
    TreeBuilder tree = new TreeBuilder();
    List<FileChunks> index = new ArrayList<>();
    files.forEach(
        (path, file) -> {
          List<Segment> segments = new ArrayList<>();
          file.pieces.forEach(piece -> segments.addAll(piece.segments()));
          tree.append(path, FileContent.of(segments));
          index.add(
              new FileChunks(
                  path.toString(),
                  List.copyOf(file.lengths),
                  ByteBuffer.wrap(file.digests.toByteArray())));
        });
    return new Image(tree.build(), index);
  }

  /** Copies the current file so far. It stores nothing, so its failure changes nothing. */
  void copyTo(OutputStream out) throws IOException {
    checkNotFailed();
    List<Segment> stored = new ArrayList<>();
    for (Piece piece : current.pieces) {
      Optional<byte[]> buffer = packs.buffer(piece);
      if (buffer.isPresent()) {
        copy(stored, out);
        stored.clear();
        out.write(buffer.get(), piece.offset(), piece.length());
      } else {
        stored.addAll(piece.segments());
      }
    }
    copy(stored, out);
    for (Hashing waiting : hashing) {
      out.write(waiting.slab().bytes(), 0, waiting.slab().cut());
    }
    out.write(slab.bytes(), 0, slab.filled());
  }

  private void copy(List<Segment> stored, OutputStream out) throws IOException {
    try (InputStream in = blocks.open(FileContent.of(stored))) {
      in.transferTo(out);
    }
  }

  /** The bytes that had to be stored. */
  long newBytes() {
    return packs.total();
  }

  /** A failure may have left bytes out, so nothing succeeds after one. */
  private void checkNotFailed() throws IOException {
    if (failure != null) {
      throw new IOException("An earlier write failed: " + failure.getMessage(), failure);
    }
  }

  private void attempt(InvocationRaisingIOE work) throws IOException {
    checkNotFailed();
    try {
      work.apply();
    } catch (IOException | RuntimeException | Error e) {
      failure = e;
      throw e;
    }
  }

  private void append(byte[] bytes, int offset, int length) throws IOException {
    for (int done = 0; done < length; ) {
      done += slab.fill(bytes, offset + done, length - done);
      if (slab.isFull()) {
        Slab full = slab;
        cut();
        while (hashing.size() >= SLABS_AT_ONCE) {
          placeOldest();
        }
        slab = spare.isEmpty() ? new Slab() : spare.pop();
        slab.fill(full.bytes(), full.cut(), full.filled() - full.cut());
        hashing.add(new Hashing(full, THREADS.submit(full::hash)));
      }
    }
  }

  private void drain() throws IOException {
    if (slab.filled() > 0) {
      cut();
    }
    if (slab.cut() < slab.filled()) {
      addChunk(slab.filled() - slab.cut());
    }
    byte[] digests = slab.hash();
    while (!hashing.isEmpty()) {
      placeOldest();
    }
    place(slab, digests);
  }

  private void cut() {
    if (current.cutter == null) {
      current.cutter = new Cutter(chunking.kind(), ByteBuffer.wrap(slab.bytes(), 0, slab.filled()));
    }
    Cutter cutter = current.cutter;
    while (true) {
      int length =
          cutter.next(
              slab.bytes(), slab.cut(), slab.filled(), current.offset, chunking.sizeAt(position));
      if (length == 0) {
        return;
      }
      addChunk(length);
    }
  }

  private void addChunk(int length) {
    slab.addChunk(length);
    current.offset += length;
    position += length;
  }

  private void placeOldest() throws IOException {
    Hashing oldest = hashing.remove();
    place(oldest.slab(), FutureIO.awaitFuture(oldest.digests()));
    spare.push(oldest.slab());
  }

  private void place(Slab hashed, byte[] digests) throws IOException {
    ByteBuffer rest = ByteBuffer.wrap(digests);
    int from = 0;
    for (int length : hashed.lengths()) {
      place(Digest.read(rest), hashed.bytes(), from, length);
      from += length;
    }
    current.lengths.addAll(hashed.lengths());
    current.digests.writeBytes(digests);
    hashed.clear();
  }

  private void place(Digest digest, byte[] bytes, int from, int length) throws IOException {
    boolean mayJump = jumps < MOST_JUMPS;
    if (!digest.equals(Digest.ZEROS)) {
      Piece piece = known.get(digest);
      Piece last = current.last();
      if (piece == null || !(mayJump || last == null || last.isFollowedBy(piece))) {
        piece = packs.add(bytes, from, length);
        known.put(digest, piece);
      }
      extend(piece);
    } else if (mayJump && length >= Chunking.SMALLEST) {
      for (int left = length; left > 0; ) {
        Piece zeros = packs.zeros(current.last(), left);
        extend(zeros);
        left -= zeros.length();
      }
    } else {
      extend(packs.add(bytes, from, length));
    }
  }

  private void extend(Piece next) {
    Piece last = current.last();
    if (last != null && last.isFollowedBy(next)) {
      current.pieces.set(
          current.pieces.size() - 1,
          new Piece(last.pack(), last.offset(), last.length() + next.length()));
    } else {
      jumps += last == null ? 0 : 1;
      current.pieces.add(next);
    }
  }
}
