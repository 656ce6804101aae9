package org.freefactory.errands;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.avro.specific.SpecificRecord;
import org.apache.hadoop.util.Daemon;
import org.freefactory.health.wire.Answer;

/**
 * Errands that tell how far they have come, and are cancelled when nobody asks. Calls with equal
 * requests share one run. Safe for use by many threads.
 */
public final class WatchedErrands implements Closeable {
  /** Each holds an inventory, so this bounds the heap. Others wait their turn. */
  private static final int AT_ONCE = 4;

  private static final int MOST = 1000;
  private static final Hold HOLD = new Hold(Duration.ofMillis(250));

  /** Does the work, and returns its report. It ends soon when it is interrupted. */
  @FunctionalInterface
  public interface Work {
    SpecificRecord run(Errand errand) throws IOException, InterruptedException;
  }

  private record Entry(Errand errand, Future<SpecificRecord> report, long askedAt) {}

  private final ExecutorService threads =
      Executors.newFixedThreadPool(AT_ONCE, new Daemon.DaemonFactory());
  private final Map<Object, Entry> entries = new HashMap<>();

  public Answer answer(Object request, Work work) throws IOException {
    Entry entry = enter(request, work);
    Optional<SpecificRecord> report = HOLD.await(entry.report(), () -> forget(request));
    if (report.isEmpty()) {
      return new Answer(entry.errand().headway());
    }
    forget(request);
    return new Answer(report.get());
  }

  /** If the reply is then lost, the work is done again, which does no harm. */
  private synchronized void forget(Object request) {
    entries.remove(request);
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
  public synchronized void abandonAfter(Duration silence) {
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
