package org.freefactory.garbage;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.hadoop.util.Daemon;
import org.freefactory.rpc.UnavailableException;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Work that takes longer than a call may. It is done on one thread, one piece at a time. */
public final class Errands implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Errands.class);
  private static final long WAIT_MILLIS = 1000;

  /** A piece of work that is done on a schedule. */
  public interface Routine {
    void run() throws IOException;
  }

  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(new Daemon.DaemonFactory());
  private final Cache<String, Future<?>> begun =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .expireAfterAccess(Duration.ofMinutes(10))
          .build();

  /** Begins the work that has this id, unless that has been done. Returns null until it ends. */
  public <T> @Nullable T poll(String id, Class<T> type, Callable<T> work) throws IOException {
    String key = type.getName() + id;
    try {
      Future<?> result = requireNonNull(begun.get(key, first -> thread.submit(work)));
      return type.cast(result.get(WAIT_MILLIS, TimeUnit.MILLISECONDS));
    } catch (TimeoutException e) {
      return null;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UnavailableException("The controller is stopping", e);
    } catch (ExecutionException e) {
      // The caller asks again after a failure that may pass, and is then owed a new try.
      begun.invalidate(key);
      throw failure(e);
    }
  }

  /** Repeats a routine, and logs its failures after the words "Cannot" and {@code what}. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task deals with its own failures.
  public void repeat(Duration pause, String what, Routine routine) {
    if (pause.isZero()) {
      return;
    }
    Runnable task =
        () -> {
          try {
            routine.run();
          } catch (IOException | RuntimeException | OutOfMemoryError e) {
            if (!thread.isShutdown()) {
              LOG.warn("Cannot {}: {}", what, Printable.of(e.toString()));
            }
          }
        };
    thread.scheduleWithFixedDelay(task, pause.toMillis(), pause.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** Returns what a task threw, or throws it if it is unchecked. */
  static IOException failure(ExecutionException e) {
    if (e.getCause() instanceof IOException cause) {
      return cause;
    }
    throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }
}
