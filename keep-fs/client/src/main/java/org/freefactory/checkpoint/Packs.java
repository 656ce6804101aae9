package org.freefactory.checkpoint;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.apache.hadoop.util.functional.FutureIO;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Storage;
import org.freefactory.manifest.FileContent;
import org.jspecify.annotations.Nullable;

/**
 * Puts new chunks end to end into blocks, of which a bounded number are on their way at a time.
 * Each goes where its MD5 says, so together they are striped over the servers.
 */
final class Packs {
  /** Less than a full block, so that a pack which has mostly died holds on to less. */
  private static final int SIZE = 16 << 20;

  private static final int ZEROS = 256 << 10;
  private static final long WINDOW =
      Math.max(1, Math.min(8, Runtime.getRuntime().maxMemory() / 6 / SIZE));

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Upload(CompletableFuture<FileContent> pack, byte[] buffer) {}

  private final BlockClient blocks;
  private final Storage storage;
  private final Executor threads;
  private final Deque<Upload> uploads = new ArrayDeque<>();
  private @Nullable Upload open;
  private @Nullable CompletableFuture<FileContent> zeros;
  private int filled;
  private long total;

  Packs(BlockClient blocks, Storage storage, Executor threads) {
    this.blocks = blocks;
    this.storage = storage;
    this.threads = threads;
  }

  /** The bytes that have been added. */
  long total() {
    return total;
  }

  Piece add(byte[] bytes, int offset, int length) throws IOException {
    if (filled + length > SIZE) {
      send();
    }
    if (open == null) {
      boolean reuse =
          uploads.size() >= WINDOW || (!uploads.isEmpty() && uploads.getFirst().pack().isDone());
      open = new Upload(new CompletableFuture<>(), reuse ? awaitOldest() : new byte[SIZE]);
    }
    System.arraycopy(bytes, offset, open.buffer(), filled, length);
    filled += length;
    total += length;
    return new Piece(open.pack(), filled - length, length);
  }

  /** Returns up to so many zeros, from a block that all checkpoints share. */
  Piece zeros(@Nullable Piece last, int most) throws IOException {
    if (zeros == null) {
      zeros = CompletableFuture.completedFuture(blocks.write(new byte[ZEROS], storage));
    }
    int offset = last != null && last.pack() == zeros ? last.end() % ZEROS : 0;
    return new Piece(zeros, offset, Math.min(most, ZEROS - offset));
  }

  /** Returns the bytes of a piece's pack while they are in memory. Any other pack is stored. */
  Optional<byte[]> buffer(Piece piece) {
    return Stream.concat(Stream.ofNullable(open), uploads.stream())
        .filter(upload -> upload.pack() == piece.pack())
        .map(Upload::buffer)
        .findAny();
  }

  /** Returns once all that was added is stored. */
  void flush() throws IOException {
    send();
    while (!uploads.isEmpty()) {
      awaitOldest();
    }
  }

  private void send() {
    Upload upload = open;
    if (upload != null) {
      ByteBuffer bytes = ByteBuffer.wrap(upload.buffer(), 0, filled);
      uploads.add(upload);
      open = null;
      filled = 0;
      threads.execute(
          () -> {
            try {
              upload.pack().complete(blocks.write(bytes, storage));
            } catch (IOException | RuntimeException | Error e) {
              upload.pack().completeExceptionally(e);
            }
          });
    }
  }

  /** An upload that has failed stays first, so that every later flush fails too. */
  private byte[] awaitOldest() throws IOException {
    FutureIO.awaitFuture(uploads.getFirst().pack());
    return uploads.removeFirst().buffer();
  }
}
