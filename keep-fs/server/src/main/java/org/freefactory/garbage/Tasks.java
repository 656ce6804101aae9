package org.freefactory.garbage;

import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.util.Daemon;

/** Does one thing to several items at once. */
final class Tasks implements Closeable {
  interface Task<T> {
    void run(T item) throws IOException;
  }

  private final ExecutorService threads = Executors.newCachedThreadPool(new Daemon.DaemonFactory());

  /** Gives each item a thread, the calling one included, and throws the first failure. */
  <T> void forEach(List<T> items, Task<T> task) throws IOException {
    if (items.isEmpty()) {
      return;
    }
    List<Future<T>> others = new ArrayList<>();
    for (T item : items.subList(1, items.size())) {
      others.add(
          threads.submit(
              () -> {
                task.run(item);
                return item;
              }));
    }
    task.run(items.get(0));
    try {
      for (Future<T> other : others) {
        other.get();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while waiting for block servers");
    } catch (ExecutionException e) {
      throw Errands.failure(e);
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
