package org.freefactory.errands;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.util.Daemon;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Errands that are known by an id, and done on one thread, one at a time. Each runs to its end
 * whether or not its caller waits, and a lost reply does not make it run again.
 */
public final class Errands implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Errands.class);
  private static final Hold HOLD = new Hold(Duration.ofSeconds(1));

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
    Future<?> result = requireNonNull(begun.get(key, first -> thread.submit(work)));
    return HOLD.await(result, () -> begun.invalidate(key)).map(type::cast).orElse(null);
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

  @Override
  public void close() {
    thread.shutdownNow();
  }
}
