package org.freefactory.volumes;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.function.BooleanSupplier;
import org.freefactory.text.Printable;
import org.freefactory.threads.Daemons;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A thread for each volume, so that a disk which hangs holds up no other. It probes the volume,
 * takes it back after a failure, scrubs it, and deletes its expired scratch.
 */
public final class Caretakers implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Caretakers.class);
  private static final Duration LONGEST_WAIT_TO_STOP = Duration.ofSeconds(5);
  private static final Duration SHORTEST_REST = Duration.ofMillis(10);

  /** Scratch is looked through this many times in its life. */
  private static final int LOOKS_AT_SCRATCH = 20;

  private final Volumes volumes;
  private final BlockStore store;
  private final Care care;
  private final BooleanSupplier mayDelete;
  private final List<Thread> threads = new ArrayList<>();
  private final CountDownLatch stopping = new CountDownLatch(1);

  /**
   * Starts the threads.
   *
   * @param mayDelete whether the server is in touch with its own cluster
   */
  public Caretakers(Volumes volumes, BlockStore store, Care care, BooleanSupplier mayDelete) {
    this.volumes = volumes;
    this.store = store;
    this.care = care;
    this.mayDelete = mayDelete;
    for (Bay bay : volumes.bays()) {
      threads.add(Daemons.unstarted("keep-volume", new Round(bay)));
    }
    threads.forEach(Thread::start);
  }

  /** One thread's work. Its times are those of {@link System#nanoTime}. */
  private final class Round implements Runnable {
    private final Bay bay;
    private @Nullable Scrubber scrubber;
    private long nextProbe = after(care.probeInterval());
    private long nextScrub = System.nanoTime();
    private long nextExpiry = System.nanoTime();

    Round(Bay bay) {
      this.bay = bay;
      follow();
    }

    @Override
    public void run() {
      try {
        long rest;
        do {
          work();
          long now = System.nanoTime();
          rest = scrubber == null ? nextProbe - now : Math.min(nextProbe - now, nextScrub - now);
        } while (!stopping.await(rest, NANOSECONDS));
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
      if (scrubber != null) {
        scrubber.save();
      }
    }

    private void work() {
      try {
        if (isDue(nextProbe)) {
          nextProbe = after(care.probeInterval().plus(SHORTEST_REST));
          bay.probe(volumes.label());
          bay.retry(volumes.label());
          follow();
          tidy();
        }
        if (scrubber != null && isDue(nextScrub)) {
          // Stands only if the step fails.
          nextScrub = nextProbe;
          nextScrub = after(scrubber.step());
        }
      } catch (IOException | RuntimeException | OutOfMemoryError e) {
        LOG.warn("Trouble on the volume {}: {}", Printable.of(bay.directory()), e.toString());
      }
    }

    /** Keeps the scrubber with the volume, which is a new object after each failure. */
    private void follow() {
      Volume volume = bay.volume().orElse(null);
      if (volume == null || care.scrubRate() == 0) {
        scrubber = null;
      } else if (scrubber == null || !scrubber.volume().equals(volume)) {
        scrubber = new Scrubber(volume, store, care);
      }
    }

    private void tidy() throws IOException {
      Optional<Volume> volume = bay.volume();
      if (volume.isEmpty()) {
        return;
      }
      volume.get().recountDamaged();
      if (isDue(nextExpiry) && mayDelete.getAsBoolean()) {
        nextExpiry = after(care.scratchLife().dividedBy(LOOKS_AT_SCRATCH));
        new Disposal(volumes, store).expireScratch(volume.get(), care.scratchLife());
      }
    }
  }

  private static long after(Duration time) {
    return System.nanoTime() + NANOSECONDS.convert(time);
  }

  private static boolean isDue(long time) {
    return System.nanoTime() - time >= 0;
  }

  /** The threads are not interrupted: that would close the files that they are reading. */
  @Override
  public void close() {
    stopping.countDown();
    try {
      for (Thread thread : threads) {
        thread.join(LONGEST_WAIT_TO_STOP.toMillis());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
