package org.freefactory.transfer;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.function.ToIntFunction;
import org.freefactory.manifest.Locator;
import org.freefactory.threads.Daemons;
import org.freefactory.threads.FanOut;

/**
 * Works on several items at once, in bounded memory: a few large blocks keep the processors busy,
 * while many small ones hide each other's round trips.
 */
final class Parallel {
  private static final int THREADS = 16;
  private static final int MOST_FULL_BLOCKS = 12;

  /** Shared by all transfers of the JVM: a third of the heap, but always room for one block. */
  private static final Semaphore MEMORY = new Semaphore(fullBlocks() * Locator.MAX_SIZE, true);

  /** What is done with each item. */
  @FunctionalInterface
  interface Task<T, R> {
    R apply(T item) throws IOException;
  }

  private Parallel() {}

  /** Like {@link #map}, for work that has no results. */
  static <T> void forEach(List<T> items, ToIntFunction<T> memory, FanOut.Task<T> chore)
      throws IOException {
    map(
        items,
        memory,
        item -> {
          chore.run(item);
          return item;
        });
  }

  /**
   * Returns the results in the order of the items. The first failure interrupts the other tasks.
   *
   * @param memory the bytes that an item's task holds, at most one block's
   */
  static <T, R> List<R> map(List<T> items, ToIntFunction<T> memory, Task<T, R> task)
      throws IOException {
    ExecutorService threads = Executors.newFixedThreadPool(THREADS, Daemons.named("keep-transfer"));
    try {
      CompletionService<R> finished = new ExecutorCompletionService<>(threads);
      List<Future<R>> futures = new ArrayList<>();
      for (T item : items) {
        futures.add(finished.submit(() -> holding(memory.applyAsInt(item), task, item)));
      }
      for (int i = 0; i < futures.size(); i++) {
        finished.take().get();
      }
      List<R> results = new ArrayList<>();
      for (Future<R> future : futures) {
        results.add(future.get());
      }
      return results;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("The transfer was interrupted");
    } catch (ExecutionException e) {
      if (e.getCause() instanceof IOException failure) {
        throw failure;
      }
      throw new IllegalStateException("The transfer failed: " + e.getCause(), e);
    } finally {
      threads.shutdownNow();
    }
  }

  private static <T, R> R holding(int bytes, Task<T, R> task, T item)
      throws IOException, InterruptedException {
    MEMORY.acquire(bytes);
    try {
      return task.apply(item);
    } finally {
      MEMORY.release(bytes);
    }
  }

  private static int fullBlocks() {
    long fitting = Runtime.getRuntime().maxMemory() / 3 / Locator.MAX_SIZE;
    return (int) Math.max(1, Math.min(fitting, MOST_FULL_BLOCKS));
  }
}
