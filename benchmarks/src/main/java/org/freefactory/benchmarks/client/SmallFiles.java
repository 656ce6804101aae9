package org.freefactory.benchmarks.client;

import static org.freefactory.benchmarks.client.WrongResultException.expect;

import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** Work on many files of 4 KiB, no two of which are the same. */
public final class SmallFiles {
  public static final int SIZE = 4096;

  public static final int FILES_PER_DIRECTORY = 1000;
  private static final int UNTIMED_THREADS = 16;

  /** A multiple of every number of threads, so that each file of the stock has one thread. */
  private static final int STOCK_FILES = 1024;

  private static final Path STOCK = new Path("/stock/small");

  private interface Task {
    void run(int number) throws IOException;
  }

  private final FileSystem files;

  /** Where the files are that stay for all rounds; empty until they are needed. */
  private final List<Path> stock = new ArrayList<>();

  private final Noise stockNoise = new Noise(-1);

  SmallFiles(FileSystem files) {
    this.files = files;
  }

  /** Returns where {@link Operation#CREATE} puts a file, below its directory. */
  public static String name(int number) {
    return "d" + number / FILES_PER_DIRECTORY + "/f" + number;
  }

  Work create(Request request) {
    int count = Math.toIntExact(request.size());
    Noise noise = new Noise(request.seed());
    Path top = new Path(request.directory());
    return new Work(
        () -> each(count, request.threads(), n -> write(new Path(top, name(n)), noise, n)),
        () -> {
          expect("the number of files", files.getContentSummary(top).getFileCount(), (long) count);
          each(count, UNTIMED_THREADS, n -> check(read(new Path(top, name(n))), noise, n));
        });
  }

  Work open(Request request) throws IOException, InterruptedException {
    fillStock();
    byte[][] contents = new byte[Math.toIntExact(request.size())][];
    return new Work(
        () -> each(contents.length, request.threads(), n -> contents[n] = read(stocked(n))),
        () -> each(contents.length, 1, n -> check(contents[n], stockNoise, n % STOCK_FILES)));
  }

  Work status(Request request) throws IOException, InterruptedException {
    fillStock();
    FileStatus[] found = new FileStatus[Math.toIntExact(request.size())];
    return new Work(
        () ->
            each(found.length, request.threads(), n -> found[n] = files.getFileStatus(stocked(n))),
        () -> {
          for (int n = 0; n < found.length; n++) {
            expect("a file's name", found[n].getPath().getName(), stocked(n).getName());
            expect("a file's length", found[n].getLen(), (long) SIZE);
          }
        });
  }

  Work rename(Request request) throws IOException, InterruptedException {
    fillStock();
    Task rename =
        n -> {
          Path target = new Path(STOCK, "f" + n + "-" + Long.toHexString(request.seed()));
          expect("a rename's answer", files.rename(stocked(n), target), true);
          stock.set(n % STOCK_FILES, target);
        };
    return new Work(
        () -> each(Math.toIntExact(request.size()), request.threads(), rename),
        () -> {
          Set<String> found = names(Stream.of(files.listStatus(STOCK)).map(FileStatus::getPath));
          expect(
              "the sameness of the names to those given",
              found.equals(names(stock.stream())),
              true);
        });
  }

  private static Set<String> names(Stream<Path> paths) {
    return paths.map(Path::getName).collect(Collectors.toSet());
  }

  private void fillStock() throws IOException, InterruptedException {
    if (stock.isEmpty()) {
      IntStream.range(0, STOCK_FILES).forEach(n -> stock.add(new Path(STOCK, "f" + n)));
      each(STOCK_FILES, UNTIMED_THREADS, n -> write(stocked(n), stockNoise, n));
    }
  }

  private Path stocked(int number) {
    return stock.get(number % STOCK_FILES);
  }

  private void write(Path path, Noise noise, int number) throws IOException {
    try (OutputStream out = files.create(path)) {
      out.write(noise.chunk(number, SIZE));
    }
  }

  private byte[] read(Path path) throws IOException {
    byte[] bytes = new byte[SIZE];
    try (FSDataInputStream in = files.open(path)) {
      in.readFully(bytes);
    }
    return bytes;
  }

  private static void check(byte[] bytes, Noise noise, int number) throws IOException {
    boolean same = Arrays.equals(bytes, noise.chunk(number, SIZE));
    expect("the sameness of file " + number + " to what was written", same, true);
  }

  /** Runs the task for each number below {@code count}; the threads take turns at the numbers. */
  private static void each(int count, int threads, Task task)
      throws IOException, InterruptedException {
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    try {
      List<Future<?>> shares = new ArrayList<>();
      for (int thread = 0; thread < threads; thread++) {
        int first = thread;
        shares.add(
            pool.submit(
                () -> {
                  for (int number = first; number < count; number += threads) {
                    task.run(number);
                  }
                  return null;
                }));
      }
      for (Future<?> share : shares) {
        share.get();
      }
    } catch (ExecutionException e) {
      throw new IOException(e.getCause());
    } finally {
      pool.shutdownNow();
    }
  }
}
