package org.freefactory.upkeep;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import org.apache.avro.specific.SpecificRecord;
import org.apache.hadoop.util.Daemon;
import org.freefactory.health.wire.Answer;
import org.freefactory.rpc.UnavailableException;

/**
 * Runs work that outlasts a call. The first call with a request starts it, and every call with an
 * equal one waits a moment for its result. Safe for use by many threads.
 */
final class Errands implements Closeable {
  /** Each holds an inventory, so this bounds the heap. Others wait their turn. */
  private static final int AT_ONCE = 4;

  private static final int MOST = 1000;
  private static final Duration HOLD = Duration.ofMillis(250);

  /** Does the work, and returns its report. It ends soon when it is interrupted. */
  @FunctionalInterface
  interface Work {
    SpecificRecord run(Errand errand) throws IOException, InterruptedException;
  }

  private record Entry(Errand errand, Future<SpecificRecord> report, long askedAt) {}

  private final ExecutorService threads =
      Executors.newFixedThreadPool(AT_ONCE, new Daemon.DaemonFactory());
  private final Map<Object, Entry> entries = new HashMap<>();

  Answer answer(Object request, Work work) throws IOException {
    Entry entry = enter(request, work);
    try {
      Answer answer = new Answer(entry.report().get(HOLD.toMillis(), MILLISECONDS));
      forget(request);
      return answer;
    } catch (TimeoutException e) {
      return new Answer(entry.errand().headway());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UnavailableException("The controller is stopping", e);
    } catch (CancellationException e) {
      throw new UnavailableException("The controller gave the work up", e);
    } catch (ExecutionException e) {
      forget(request);
      throw failure(e);
    }
  }

  /** If the reply is then lost, the work is done again, which does no harm. */
  private synchronized void forget(Object request) {
    entries.remove(request);
  }

  private static IOException failure(ExecutionException wrapper) {
    if (wrapper.getCause() instanceof RuntimeException unchecked) {
      throw unchecked;
    }
    return wrapper.getCause() instanceof IOException cause
        ? cause
        : new IOException("The controller failed: " + wrapper.getCause(), wrapper);
  }

  private synchronized Entry enter(Object request, Work work) throws IOException {
    Entry known = entries.get(request);
    if (known == null && entries.size() >= MOST) {
      throw new IOException(MOST + " checks are under way or waiting; try again later");
    }
    Errand errand = known == null ? new Errand() : known.errand();
    Future<SpecificRecord> report =
        known == null ? threads.submit(() -> work.run(errand)) : known.report();
    Entry entry = new Entry(errand, report, System.nanoTime());
    entries.put(request, entry);
    return entry;
  }

  /** Cancels the work whose caller has not asked for this long. */
  synchronized void abandonAfter(Duration silence) {
    long now = System.nanoTime();
    entries
        .values()
        .removeIf(
            entry -> {
              boolean abandoned = now - entry.askedAt() > silence.toNanos();
              if (abandoned) {
                entry.report().cancel(true);
              }
              return abandoned;
            });
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
