package org.freefactory.benchmarks.client;

import static org.freefactory.benchmarks.client.WrongResultException.expect;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** Work on one large file, in one thread. */
public final class LargeFiles {
  /** The name of the file that {@link Operation#WRITE} makes. */
  public static final String NAME = "large";

  public static final int RANGE = 64 << 10;

  /** A file that stays for all rounds. */
  private record Stock(Path path, Noise noise, long size) {}

  private final FileSystem files;
  private final Map<Long, Stock> stocks = new HashMap<>();

  LargeFiles(FileSystem files) {
    this.files = files;
  }

  Work write(Request request) {
    return write(new Path(request.directory(), NAME), new Noise(request.seed()), request.size());
  }

  private Work write(Path path, Noise noise, long size) {
    return new Work(
        () -> {
          try (OutputStream out = files.create(path)) {
            noise.write(out, size);
          }
        },
        () -> check(path, noise, size));
  }

  Work writeAgain(Request request) throws IOException, InterruptedException {
    Stock stock = stock(request.size(), request.seed());
    return write(new Path(request.directory(), NAME), stock.noise(), stock.size());
  }

  Work read(Request request) throws IOException, InterruptedException {
    Stock stock = stock(request.size(), request.seed());
    long[] firstWords = new long[(int) (stock.size() / Noise.CHUNK)];
    return new Work(
        () -> {
          byte[] buffer = new byte[Noise.CHUNK];
          try (FSDataInputStream in = files.open(stock.path())) {
            for (int chunk = 0; chunk < firstWords.length; chunk++) {
              in.readFully(buffer);
              firstWords[chunk] = Noise.word(buffer, 0);
            }
            in.readFully(buffer, 0, (int) (stock.size() % Noise.CHUNK));
          }
        },
        () -> {
          for (int chunk = 0; chunk < firstWords.length; chunk++) {
            expectWord(stock, (long) chunk * Noise.CHUNK, firstWords[chunk]);
          }
          check(stock.path(), stock.noise(), stock.size());
        });
  }

  /** Reads at random places of a file that is four times as long as all the ranges together. */
  Work readRanges(Request request) throws IOException, InterruptedException {
    int count = Math.toIntExact(request.size());
    Stock stock = stock(4L * count * RANGE, request.seed());
    long[] positions =
        new SplittableRandom(request.seed())
            .longs(count, 0, (stock.size() - RANGE) / Long.BYTES)
            .map(word -> word * Long.BYTES)
            .toArray();
    long[] firstWords = new long[count];
    long[] lastWords = new long[count];
    return new Work(
        () -> {
          byte[] buffer = new byte[RANGE];
          try (FSDataInputStream in = files.open(stock.path())) {
            for (int read = 0; read < count; read++) {
              in.readFully(positions[read], buffer);
              firstWords[read] = Noise.word(buffer, 0);
              lastWords[read] = Noise.word(buffer, RANGE - Long.BYTES);
            }
          }
        },
        () -> {
          for (int read = 0; read < count; read++) {
            expectWord(stock, positions[read], firstWords[read]);
            expectWord(stock, positions[read] + RANGE - Long.BYTES, lastWords[read]);
          }
        });
  }

  private Stock stock(long size, long seed) throws IOException, InterruptedException {
    Stock stock = stocks.get(size);
    if (stock == null) {
      stock = new Stock(new Path("/stock/large-" + size), new Noise(seed), size);
      write(stock.path(), stock.noise(), size).timed().run();
      stocks.put(size, stock);
    }
    return stock;
  }

  private void check(Path path, Noise noise, long size) throws IOException {
    try (InputStream in = files.open(path)) {
      expect("the sameness of " + path + " to what was written", noise.matches(in, size), true);
    }
  }

  private static void expectWord(Stock stock, long position, long word) throws IOException {
    expect("the word at " + position + " of " + stock.path(), word, stock.noise().wordAt(position));
  }
}
