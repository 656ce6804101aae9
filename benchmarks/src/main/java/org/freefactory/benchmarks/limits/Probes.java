package org.freefactory.benchmarks.limits;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.FileChannel;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.freefactory.hashing.Hasher;
import org.freefactory.hashing.Message;

/** Measures resources. The files that it writes are left for the caller to delete. */
public record Probes(Path directory) {
  private static final Duration TIME = Duration.ofMillis(400);
  private static final int TRIES = 3;
  private static final int CHUNK = 256 << 10;
  private static final int BLOCK = 64 << 20;
  private static final int PAGE = 4096;
  private static final int BLOCKS_AT_ONCE = 64;

  /** A piece of work that is done again and again. */
  private interface Piece {
    /** Returns the amount that it has done. */
    long run() throws IOException;
  }

  /** Returns the most of a resource that some tries got in a second. */
  public double rate(Resource resource) throws IOException, InterruptedException {
    int cores = Runtime.getRuntime().availableProcessors();
    double best = 0;
    for (int attempt = 0; attempt < TRIES; attempt++) {
      double rate =
          switch (resource) {
            case MD5 -> hash();
            case LOOPBACK -> together(cores, () -> exchange(16, CHUNK) * 16 * CHUNK);
            case ROUND_TRIP -> together(1, () -> exchange(1, 1));
            case ROUND_TRIPS_AT_ONCE -> together(16, () -> exchange(1, 1));
            case DISK -> together(4, this::writeBlocks);
            case SYNC -> together(1, this::overwrite);
          };
      best = Math.max(best, rate);
    }
    return best;
  }

  /** The first pieces let the hasher prepare its vector code. */
  private static double hash() throws IOException {
    Message block = Message.of(new byte[BLOCK / 4]);
    Piece many =
        () -> {
          for (Hasher.Pending digest :
              Stream.generate(() -> Hasher.SHARED.start(block)).limit(BLOCKS_AT_ONCE).toList()) {
            digest.await();
          }
          return (long) BLOCKS_AT_ONCE * block.size();
        };
    many.run();
    many.run();
    return repeat(many);
  }

  /** Returns how often in a second a server answers some chunks with one byte. */
  private static double exchange(int chunks, int size) throws IOException {
    try (ServerSocketChannel listener =
            ServerSocketChannel.open()
                .bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        SocketChannel client = SocketChannel.open(listener.getLocalAddress());
        SocketChannel server = listener.accept()) {
      client.setOption(StandardSocketOptions.TCP_NODELAY, true);
      server.setOption(StandardSocketOptions.TCP_NODELAY, true);
      // It ends when its channel is closed.
      new Thread(new FutureTask<>(() -> answer(server, chunks, size))).start();
      ByteBuffer chunk = ByteBuffer.allocateDirect(size);
      ByteBuffer answer = ByteBuffer.allocateDirect(1);
      return repeat(
          () -> {
            for (int sent = 0; sent < chunks; sent++) {
              send(client, chunk);
            }
            return receive(client, answer) ? 1 : 0;
          });
    }
  }

  private static long answer(SocketChannel client, int chunks, int size) throws IOException {
    ByteBuffer chunk = ByteBuffer.allocateDirect(size);
    ByteBuffer answer = ByteBuffer.allocateDirect(1);
    long received = 0;
    while (receive(client, chunk)) {
      if (++received % chunks == 0) {
        send(client, answer);
      }
    }
    return received;
  }

  private double writeBlocks() throws IOException {
    ByteBuffer chunk = noise(CHUNK);
    return repeat(
        () -> {
          try (FileChannel file = newFile()) {
            for (int written = 0; written < BLOCK; written += CHUNK) {
              send(file, chunk);
            }
            file.force(true);
          }
          return BLOCK;
        });
  }

  private double overwrite() throws IOException {
    ByteBuffer page = noise(PAGE);
    try (FileChannel file = newFile()) {
      return repeat(
          () -> {
            send(file.position(0), page);
            file.force(false);
            return 1;
          });
    }
  }

  private FileChannel newFile() throws IOException {
    return FileChannel.open(directory.resolve(UUID.randomUUID().toString()), CREATE_NEW, WRITE);
  }

  private static ByteBuffer noise(int size) {
    byte[] bytes = new byte[size];
    new SplittableRandom().nextBytes(bytes);
    return ByteBuffer.allocateDirect(size).put(bytes);
  }

  private static void send(ByteChannel channel, ByteBuffer bytes) throws IOException {
    bytes.clear();
    while (bytes.hasRemaining()) {
      channel.write(bytes);
    }
  }

  private static boolean receive(ByteChannel channel, ByteBuffer bytes) throws IOException {
    bytes.clear();
    while (bytes.hasRemaining()) {
      if (channel.read(bytes) < 0) {
        return false;
      }
    }
    return true;
  }

  private static double repeat(Piece piece) throws IOException {
    long start = System.nanoTime();
    long amount = 0;
    long elapsed;
    do {
      amount += piece.run();
      elapsed = System.nanoTime() - start;
    } while (elapsed < TIME.toNanos());
    return amount / (elapsed / 1e9);
  }

  private static double together(int threads, Callable<Double> rate)
      throws IOException, InterruptedException {
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    try {
      double sum = 0;
      for (Future<Double> share : pool.invokeAll(Collections.nCopies(threads, rate))) {
        sum += share.get();
      }
      return sum;
    } catch (ExecutionException e) {
      throw new IOException("Cannot measure the machine: " + e.getCause(), e.getCause());
    } finally {
      pool.shutdownNow();
    }
  }
}
