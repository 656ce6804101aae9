package org.freefactory.blocks;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Consumer;
import org.freefactory.threads.Daemons;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A client's threads: daemons that start when there is work and end when there is none. */
final class Workers implements AutoCloseable {
  static final String CLOSED = "The block client is closed";

  private static final Logger LOG = LoggerFactory.getLogger(Workers.class);

  private final ThreadPoolExecutor threads =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          10,
          SECONDS,
          new SynchronousQueue<>(),
          Daemons.named("keep-blocks"));

  /** Starts a task at once. The result always completes, with a failure if this is closed. */
  <T> CompletableFuture<T> start(Callable<T> task) {
    CompletableFuture<T> result = new CompletableFuture<>();
    try {
      threads.execute(
          () -> {
            try {
              result.complete(task.call());
            } catch (Exception | Error e) {
              result.completeExceptionally(e);
            }
          });
    } catch (RejectedExecutionException e) {
      result.completeExceptionally(new IOException(CLOSED, e));
    }
    return result;
  }

  /** Starts a task whose failure does no harm. */
  void startUnwatched(Callable<?> task) {
    discard(start(task), result -> {});
  }

  /** Gives up on a task, and has its result cleared away if one comes. */
  static <T> void discard(CompletableFuture<T> task, Consumer<T> disposal) {
    task.thenAccept(disposal)
        .exceptionally(
            failure -> {
              LOG.debug("A task that nobody waits for failed", failure);
              return null;
            });
  }

  /** Waits for a task, and throws what it threw. */
  static <T> T await(Future<T> task) throws IOException {
    try {
      return task.get();
    } catch (InterruptedException e) {
      throw interrupted();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof IOException failure) {
        throw failure;
      }
      throw new IOException("A block transfer failed: " + e.getCause(), e);
    }
  }

  /** Sets the thread's interrupt again, and returns the exception that tells of it. */
  static InterruptedIOException interrupted() {
    Thread.currentThread().interrupt();
    return new InterruptedIOException("Interrupted while waiting for a block transfer");
  }

  @Override
  public void close() {
    threads.shutdownNow();
    try {
      if (!threads.awaitTermination(5, SECONDS)) {
        LOG.debug("Leaving {} transfers to end by themselves", threads.getActiveCount());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
