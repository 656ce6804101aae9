package org.freefactory.rpc;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets calls that many threads make at the same time share a request, as a group commit shares a
 * sync. A call that finds the way free goes at once, by itself. Safe for use by many threads.
 *
 * <p>Only a success is ever learned in company. Whatever else comes of it, or if it takes long,
 * each call is made again alone. So one call cannot fail another, or hold it up for long. Calls
 * must change nothing.
 */
public final class Convoy<Q, R> {
  /** The most calls in one request. */
  public static final int LONGEST = 16;

  /** How long a shared request may take. */
  public static final Duration TIMEOUT = Duration.ofSeconds(1);

  private static final Logger LOG = LoggerFactory.getLogger(Convoy.class);

  /** With two, the next request is on its way while one is being answered. */
  private static final int LANES = 2;

  private static final long LONGEST_WAIT_MILLIS = 20;

  /** Makes one call. */
  @FunctionalInterface
  public interface Alone<Q, R> {
    R call(Q request) throws IOException;
  }

  /** Makes several calls in one request. */
  @FunctionalInterface
  public interface Together<Q, R> {
    /** Returns the replies in order, with null for a call that failed. */
    List<? extends @Nullable R> call(List<Q> requests) throws IOException;
  }

  /** One thread's call. Its fields are written before the bell is rung. */
  private final class Seat {
    private final Q request;
    private final Semaphore bell = new Semaphore(0);
    private List<Seat> led = List.of();
    private @Nullable R reply;

    private Seat(Q request) {
      this.request = request;
    }
  }

  private final Alone<Q, R> alone;
  private final Together<Q, R> together;
  private final Deque<Seat> waiting = new ArrayDeque<>();
  private int freeLanes = LANES;

  public Convoy(Alone<Q, R> alone, Together<Q, R> together) {
    this.alone = alone;
    this.together = together;
  }

  /** Returns what the call would give alone, or throws what it would throw. */
  public R call(Q request) throws IOException {
    Seat seat = new Seat(request);
    if (!takeLaneOrQueue(seat) && !awaitCall(seat)) {
      return alone.call(request);
    }
    if (seat.led.size() == 1) {
      try {
        return alone.call(request);
      } finally {
        passLaneOn();
      }
    }
    if (!seat.led.isEmpty()) {
      lead(seat.led);
    }
    return seat.reply != null ? seat.reply : alone.call(request);
  }

  private synchronized boolean takeLaneOrQueue(Seat seat) {
    if (freeLanes == 0) {
      waiting.add(seat);
      return false;
    }
    freeLanes--;
    seat.led = List.of(seat);
    return true;
  }

  /** Waits until the seat is to lead, or has been sent. Returns false if it has left the queue. */
  private boolean awaitCall(Seat seat) {
    try {
      if (seat.bell.tryAcquire(LONGEST_WAIT_MILLIS, TimeUnit.MILLISECONDS)) {
        return true;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    synchronized (this) {
      if (waiting.remove(seat)) {
        return false;
      }
    }
    seat.bell.acquireUninterruptibly();
    return true;
  }

  private void lead(List<Seat> seats) {
    try {
      List<? extends @Nullable R> replies =
          together.call(seats.stream().map(seat -> seat.request).toList());
      for (int i = 0; i < seats.size() && replies.size() == seats.size(); i++) {
        seats.get(i).reply = replies.get(i);
      }
    } catch (IOException | RuntimeException e) {
      LOG.debug("{} calls go alone, since their shared request failed", seats.size(), e);
    } finally {
      seats.forEach(seat -> seat.bell.release());
      passLaneOn();
    }
  }

  private synchronized void passLaneOn() {
    List<Seat> next = new ArrayList<>();
    while (next.size() < LONGEST && !waiting.isEmpty()) {
      next.add(waiting.remove());
    }
    if (next.isEmpty()) {
      freeLanes++;
    } else {
      next.get(0).led = next;
      next.get(0).bell.release();
    }
  }
}
