package org.freefactory.garbage;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.Roster;
import org.freefactory.manifest.Locator;
import org.freefactory.rpc.Backoff;

/**
 * Vouches for blocks that come from outside the tree, by asking the servers for them. That renews
 * their times and brings them back from the trash, so it does not matter how long ago, or how, the
 * caller learned of them. Safe for use by many threads.
 */
public final class Admission implements Closeable {
  private static final int BATCH = 1000;
  private static final int PROMOTIONS_AT_ONCE = 4;

  /** Some scratch blocks were made durable, and others are left for the next call. */
  public static final class UnfinishedException extends IOException {
    private static final long serialVersionUID = 1;

    private UnfinishedException() {
      super("Scratch blocks are still being made durable");
    }
  }

  private final Supplier<Roster> roster;
  private final BlockAdmin admin;
  private final Promotion promotion;
  private final Duration patience;
  private final Duration turn;
  private final Tasks tasks = new Tasks();

  /**
   * Makes an admission.
   *
   * @param patience how long to try again when a live server that may have a block is silent
   * @param turn how long one call may go on making scratch blocks durable
   */
  public Admission(
      Supplier<Roster> roster,
      BlockAdmin admin,
      Promotion promotion,
      Duration patience,
      Duration turn) {
    this.roster = roster;
    this.admin = admin;
    this.promotion = promotion;
    this.patience = patience;
    this.turn = turn;
  }

  /**
   * Sees to it that this cluster has the blocks durably.
   *
   * @throws UnfinishedException if that takes another call
   * @throws IOException if it lacks one
   */
  public void admit(List<Locator> wanted) throws IOException {
    List<Roll.Scratch> scratch = findScratch(wanted);
    long start = System.nanoTime();
    int left = scratch.size();
    for (List<Roll.Scratch> some : batches(scratch, PROMOTIONS_AT_ONCE)) {
      tasks.forEach(some, promotion::promote);
      left -= some.size();
      if (left > 0 && System.nanoTime() - start >= turn.toNanos()) {
        throw new UnfinishedException();
      }
    }
  }

  /** Renews blocks whatever their class, and fails if one is missing. */
  public void require(List<Locator> wanted) throws IOException {
    findScratch(wanted);
  }

  private List<Roll.Scratch> findScratch(List<Locator> wanted) throws IOException {
    List<Roll.Scratch> scratch = new ArrayList<>();
    for (List<Locator> batch : batches(wanted, BATCH)) {
      Backoff backoff = new Backoff(patience);
      Roll roll = call(batch);
      while (roll.isInDoubt() && backoff.pause()) {
        roll = call(batch);
      }
      roll.checkComplete();
      scratch.addAll(roll.scratch());
    }
    return scratch;
  }

  /** Renews the blocks that can be found, and returns the others. */
  public List<Locator> renew(List<Locator> wanted) throws IOException {
    List<Locator> missing = new ArrayList<>();
    for (List<Locator> batch : batches(wanted, BATCH)) {
      missing.addAll(call(batch).missing());
    }
    return missing;
  }

  private Roll call(List<Locator> batch) throws IOException {
    Roll roll = new Roll(roster.get(), batch);
    for (Roll.Round round : Roll.Round.values()) {
      tasks.forEach(
          roll.questions(round),
          question -> {
            try {
              roll.answered(question, admin.hold(question.server(), question.locators()));
            } catch (IOException e) {
              roll.failed(question, e);
            }
          });
    }
    return roll;
  }

  private static <T> List<List<T>> batches(List<T> all, int size) {
    List<List<T>> batches = new ArrayList<>();
    for (int start = 0; start < all.size(); start += size) {
      batches.add(all.subList(start, Math.min(start + size, all.size())));
    }
    return batches;
  }

  @Override
  public void close() {
    tasks.close();
  }
}
