package org.freefactory.upkeep;

import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.hadoop.util.Daemon;

/** Works through a list on several threads, which take its items in order. */
final class Crew {
  private static final int MOST_THREADS = 32;

  /** Deals with one item, and with its own failures of I/O. */
  @FunctionalInterface
  interface Chore<T> {
    void run(T item) throws InterruptedException;
  }

  private Crew() {}

  /** Returns when all is done. An interrupt is passed on to the threads, and not waited out. */
  static <T> void forEach(List<T> items, int threads, Chore<T> chore) throws InterruptedException {
    int size = Math.min(Math.min(threads, items.size()), MOST_THREADS);
    if (size == 0) {
      return;
    }
    AtomicInteger next = new AtomicInteger();
    Callable<Boolean> hand =
        () -> {
          for (int at = next.getAndIncrement(); at < items.size(); at = next.getAndIncrement()) {
            chore.run(items.get(at));
          }
          return true;
        };
    ExecutorService pool = Executors.newFixedThreadPool(size, new Daemon.DaemonFactory());
    try {
      for (Future<Boolean> result : pool.invokeAll(Collections.nCopies(size, hand))) {
        result.get();
      }
    } catch (ExecutionException e) {
      throw new IllegalStateException("A thread of upkeep failed", e.getCause());
    } finally {
      next.set(items.size());
      pool.shutdownNow();
    }
  }
}
