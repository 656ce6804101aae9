package org.freefactory.threads;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.util.Daemon;

/**
 * Does one thing to many items at once. Of several failures, that of the earliest item is thrown,
 * so that the same input gets the same message.
 */
public final class FanOut {
  /** What is done with each item. */
  @FunctionalInterface
  public interface Task<T> {
    void run(T item) throws IOException;
  }

  private FanOut() {}

  /**
   * Returns when all is done. A failure interrupts the other tasks, and does not wait for them.
   *
   * @param doing follows "Interrupted while" in a message
   */
  public static <T> void forEach(Collection<T> items, int threads, String doing, Task<T> task)
      throws IOException {
    ExecutorService pool = Executors.newFixedThreadPool(threads, new Daemon.DaemonFactory());
    try {
      await(start(pool, items, task), doing);
    } finally {
      pool.shutdownNow();
    }
  }

  /** The first half of {@link #forEach}, for a caller that has threads of its own. */
  public static <T> List<Future<T>> start(ExecutorService pool, Collection<T> items, Task<T> task) {
    List<Future<T>> started = new ArrayList<>();
    for (T item : items) {
      started.add(
          pool.submit(
              () -> {
                task.run(item);
                return item;
              }));
    }
    return started;
  }

  /** Waits for each task in turn, and throws what it threw. */
  public static void await(List<? extends Future<?>> started, String doing) throws IOException {
    try {
      for (Future<?> task : started) {
        task.get();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while " + doing);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof IOException cause) {
        throw cause;
      }
      throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
    }
  }
}
