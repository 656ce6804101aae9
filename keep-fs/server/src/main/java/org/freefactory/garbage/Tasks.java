package org.freefactory.garbage;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.util.Daemon;
import org.freefactory.threads.FanOut;

/** Does one thing to several items at once. */
final class Tasks implements Closeable {

  private final ExecutorService threads = Executors.newCachedThreadPool(new Daemon.DaemonFactory());

  /** Gives each item a thread, the calling one included, and throws the first failure. */
  <T> void forEach(List<T> items, FanOut.Task<T> task) throws IOException {
    if (items.isEmpty()) {
      return;
    }
    List<Future<T>> others = FanOut.start(threads, items.subList(1, items.size()), task);
    task.run(items.get(0));
    FanOut.await(others, "waiting for block servers");
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
