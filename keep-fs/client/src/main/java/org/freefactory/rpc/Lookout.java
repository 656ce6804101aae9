package org.freefactory.rpc;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.net.URI;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.apache.hadoop.util.Daemon;

/**
 * Watches over requests that take long. A server that is frozen, or whose machine has gone, closes
 * no connection, and a short time-out would also end honest work. But only one of the servers is
 * ready at a time, so once another says that it is, there is no point in waiting.
 */
final class Lookout implements AutoCloseable {
  /** How often the others are asked, and how long each has to answer. */
  static final Duration GLANCE = Duration.ofSeconds(1);

  private final List<URI> servers;
  private final Predicate<URI> isReady;
  private final Map<Exchange, Wait> waits = new ConcurrentHashMap<>();
  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(1, new Daemon.DaemonFactory());
  private final AtomicBoolean scheduled = new AtomicBoolean();

  private record Wait(URI server, long since) {}

  Lookout(List<URI> servers, Predicate<URI> isReady) {
    this.servers = servers;
    this.isReady = isReady;
    timer.setKeepAliveTime(2 * GLANCE.toMillis(), MILLISECONDS);
    timer.allowCoreThreadTimeOut(true);
    timer.setRejectedExecutionHandler(new ThreadPoolExecutor.DiscardPolicy());
  }

  /** From now until {@link #forget}, the request is aborted if another server takes over. */
  void watch(Exchange request, URI server) {
    if (servers.size() > 1) {
      waits.put(request, new Wait(server, System.nanoTime()));
      schedule();
    }
  }

  void forget(Exchange request) {
    waits.remove(request);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A glance that fails is followed by the next.
  private void schedule() {
    if (scheduled.compareAndSet(false, true)) {
      timer.schedule(this::glance, GLANCE.toMillis(), MILLISECONDS);
    }
  }

  private void glance() {
    try {
      Map<URI, Boolean> replaced = new HashMap<>();
      long now = System.nanoTime();
      waits.forEach(
          (request, wait) -> {
            if (now - wait.since() >= GLANCE.toNanos()
                && replaced.computeIfAbsent(wait.server(), this::isReplaced)) {
              request.abort();
            }
          });
    } finally {
      scheduled.set(false);
      if (!waits.isEmpty()) {
        schedule();
      }
    }
  }

  /** The server itself is asked too, because it may be listed under two names. */
  private boolean isReplaced(URI server) {
    return servers.stream().filter(other -> !other.equals(server)).anyMatch(isReady)
        && !isReady.test(server);
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
