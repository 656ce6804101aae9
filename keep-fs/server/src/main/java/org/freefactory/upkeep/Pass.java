package org.freefactory.upkeep;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.freefactory.blocks.Server;
import org.freefactory.manifest.Locator;

/** One go at one plan: whether it may go on, and what came of it. Safe for use by many threads. */
final class Pass {
  private static final long LONGEST_NAP = TimeUnit.MILLISECONDS.toNanos(200);

  private final Throttle throttle;
  private final BooleanSupplier valid;
  private final BooleanSupplier wantsUnchanged;
  private final Set<String> shunned = ConcurrentHashMap.newKeySet();
  private final AtomicLong copies = new AtomicLong();
  private volatile boolean ended;
  private volatile boolean progressed;
  private volatile boolean learned;
  private volatile boolean deferred;
  private volatile String problem = "";

  /**
   * Begins a pass.
   *
   * @param valid whether the plan may still be followed. Once it is false, the pass has ended.
   * @param wantsUnchanged whether no block may want more copies than the plan knew of
   */
  Pass(Throttle throttle, BooleanSupplier valid, BooleanSupplier wantsUnchanged) {
    this.throttle = throttle;
    this.valid = valid;
    this.wantsUnchanged = wantsUnchanged;
  }

  boolean goesOn() {
    if (!ended && !valid.getAsBoolean()) {
      end();
    }
    return !ended;
  }

  void end() {
    ended = true;
  }

  /** A move is right whatever the block wants by now, but a surplus may no longer be one. */
  boolean mayDrop(Task task) {
    return goesOn() && (!task.trims() || wantsUnchanged.getAsBoolean());
  }

  /** Waits until a server may read or fetch a block. Returns false if it is not to. */
  boolean awaitTurn(Server server, Locator block) throws InterruptedException {
    while (goesOn() && !shuns(server)) {
      long delay = throttle.admit(server.id(), block.size());
      if (delay == 0) {
        return true;
      }
      TimeUnit.NANOSECONDS.sleep(Math.min(delay, LONGEST_NAP));
    }
    return false;
  }

  /** Leaves a server alone from now on, so that one that hangs costs a single time-out. */
  void shun(Server server) {
    shunned.add(server.id());
  }

  boolean shuns(Server server) {
    return shunned.contains(server.id());
  }

  void copied() {
    copies.incrementAndGet();
    progressed();
  }

  void progressed() {
    progressed = true;
  }

  void failed(String why) {
    problem = why;
  }

  /** Notes a failure that the next plan will go round. */
  void learned() {
    learned = true;
  }

  /** Notes a failure that is likely to be over in a moment. */
  void deferred() {
    deferred = true;
  }

  boolean wasDeferred() {
    return deferred;
  }

  long copies() {
    return copies.get();
  }

  /** Whether any server's blocks have changed. */
  boolean hasProgressed() {
    return progressed;
  }

  boolean hasLearned() {
    return learned;
  }

  /** The latest failure, or nothing. */
  String problem() {
    return problem;
  }
}
