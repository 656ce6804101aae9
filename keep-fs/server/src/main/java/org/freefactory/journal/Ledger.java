package org.freefactory.journal;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.apache.hadoop.util.Daemon;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.Edit;
import org.freefactory.keep.stored.Seal;
import org.freefactory.keep.wire.EditId;
import org.freefactory.tree.Author;
import org.freefactory.tree.Edits;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.Outcome;
import org.freefactory.tree.Scan;
import org.freefactory.tree.TreeStore;
import org.jspecify.annotations.Nullable;

/**
 * The tree of one active controller, and the only way to change it.
 *
 * <p>Readers see the last durable state. An edit is planned and tried on the newest state, durable
 * or not, with no lock held, so one that reads or writes blocks holds nobody up. Then, under the
 * lock, it takes its place in the order. No answer is given, not even a refusal, until the state
 * that it rests on is durable.
 */
public final class Ledger implements Closeable {
  /** Each lost round is another edit's success, so only a very busy directory gets this far. */
  private static final int MAX_ROUNDS = 100;

  /** The newest state. Its epoch counts the calls of {@link #fence}. */
  private record Tip(Namespace tree, CompletableFuture<Void> durable, long epoch) {}

  private final Journal journal;
  private final Edits edits;
  private final Receipts receipts;
  private final ExecutorService background =
      Executors.newSingleThreadExecutor(new Daemon.DaemonFactory());
  private final Past past;
  private final Sealer sealer;
  private final Committer committer;
  private final Claims claims;
  private volatile Tip tip;

  /**
   * Takes the journal over from whoever had it, and rebuilds the tree.
   *
   * @param sealEdits the fewest edits between two seals
   * @param reach how far back {@link #past} is to go
   */
  public Ledger(
      Znodes znodes, TreeStore store, ClusterIdentity cluster, int sealEdits, Duration reach)
      throws IOException {
    journal = Journal.open(znodes, store);
    edits = new Edits(store);
    Optional<Seal> seal = journal.readSeal();
    receipts = new Receipts(seal.map(Seal::getReceipts).orElse(List.of()));
    claims = new Claims(receipts);
    tip =
        durableTip(
            seal.map(state -> new Namespace(store.unseal(state.getRoot()), state.getNextId()))
                .orElseGet(() -> Namespace.empty(cluster.owner(), cluster.created())));
    long changed = seal.map(Seal::getChanged).orElse(0L);
    past = new Past(tip.tree(), changed, reach);
    sealer =
        new Sealer(
            journal,
            store,
            receipts,
            cluster,
            background,
            sealEdits,
            new Sealer.State(journal.lastBatch(), tip.tree(), changed));
    journal.replay(this::replay);
    committer =
        new Committer(
            journal, new NameHeads(znodes), receipts, sealer, past, background, tip.tree());
    committer.start();
  }

  private void replay(Edit edit, int size) throws IOException {
    Outcome outcome = edits.apply(tip.tree(), edit);
    tip = durableTip(outcome.next());
    receipts.add(edit, outcome.result());
    past.advance(outcome.next(), edit.getTime());
    sealer.count(1, size, new Sealer.State(journal.lastBatch(), outcome.next(), edit.getTime()));
  }

  private static Tip durableTip(Namespace tree) {
    return new Tip(tree, CompletableFuture.completedFuture(null), 0);
  }

  /** The tree with every edit that is durable. */
  public Namespace tree() {
    return committer.committed();
  }

  /** Whether a write has failed, so that this ledger may be out of date and takes no edits. */
  public boolean isStopped() {
    return committer.isStopped();
  }

  /** Fails unless a majority of ZooKeeper confirms that the journal is still this ledger's. */
  public void confirm() throws IOException {
    journal.confirm();
  }

  /** Asks one ZooKeeper server, which may lag, whether the journal is still this ledger's. */
  public boolean isCurrent() throws IOException {
    return !isStopped() && journal.isCurrent();
  }

  public Past past() {
    return past;
  }

  public Sealer sealer() {
    return sealer;
  }

  long raises() {
    return committer.raises();
  }

  /** Adds to a scan the blocks that the next controller would need, besides those of the tree. */
  public void addFooting(Scan scan, Scan.Visitor visitor) throws IOException {
    journal.footing().addTo(scan, visitor);
  }

  /**
   * Returns a durable tree such that any later edit or seal, by this controller or another, does
   * all its work on blocks after this call began. Edits that are being planned start over.
   *
   * @throws org.freefactory.rpc.UnavailableException if this controller has been deposed
   */
  public Namespace fence() throws IOException {
    Tip fenced;
    synchronized (this) {
      fenced = new Tip(tip.tree(), tip.durable(), tip.epoch() + 1);
      tip = fenced;
    }
    Claims.await(fenced.durable());
    sealer.awaitSeal();
    journal.confirm();
    return fenced.tree();
  }

  /** Gives the cluster another identity, and with a seal another tree. This ledger stops. */
  public void replace(ClusterIdentity cluster, @Nullable Seal seal) throws IOException {
    try {
      if (seal == null) {
        journal.replace(cluster);
      } else {
        journal.replace(seal, cluster);
      }
    } finally {
      committer.close();
    }
  }

  /**
   * Plans an edit and commits it, and returns its result once it is durable. An edit whose id has
   * been seen is not applied again, and has the same result.
   *
   * @throws org.freefactory.rpc.UnavailableException if it is not known whether the edit landed
   */
  public long commit(@Nullable EditId id, String user, Plan.Planner planner) throws IOException {
    return id == null
        ? planAndCommit(null, user, planner)
        : claims.once(id, () -> planAndCommit(id, user, planner));
  }

  private long planAndCommit(@Nullable EditId id, String user, Plan.Planner planner)
      throws IOException {
    for (int round = 0; round < MAX_ROUNDS; round++) {
      Tip seen = tip;
      Author author = new Author(user, System.currentTimeMillis());
      Plan plan;
      Edit edit;
      Outcome outcome;
      try {
        plan = planner.plan(seen.tree(), author);
        edit =
            new Edit(
                id,
                user,
                author.time(),
                plan.change(),
                plan.reserved() == null ? null : KeepPaths.absolute(plan.reserved()),
                /* closesNewHome= */ true);
        outcome = edits.apply(seen.tree(), edit);
      } catch (IOException | RuntimeException e) {
        Claims.await(seen.durable());
        throw e;
      }
      if (outcome.next().isUnchangedFrom(seen.tree())) {
        Claims.await(seen.durable());
        return outcome.result();
      }
      Committer.Pending pending = enqueue(seen, plan, edit, journal.prepare(edit), outcome);
      if (pending != null) {
        committer.push();
        Claims.await(pending.durable());
        return pending.outcome().result();
      }
    }
    throw new IOException("The directory keeps changing; try again when its writers are done");
  }

  /** Returns null if edits that came in between have overtaken the plan. */
  private synchronized Committer.@Nullable Pending enqueue(
      Tip seen, Plan plan, Edit edit, Journal.Item item, Outcome outcome) throws IOException {
    if (tip.epoch() != seen.epoch()) {
      return null;
    }
    Namespace newest = tip.tree();
    if (!newest.isUnchangedFrom(seen.tree())) {
      try {
        if (!plan.condition().holds(newest)) {
          return null;
        }
        outcome = edits.apply(newest, edit);
      } catch (IOException | IllegalArgumentException e) {
        return null;
      }
    }
    Committer.Pending pending =
        new Committer.Pending(
            edit,
            item,
            outcome,
            NameHeads.Move.of(edit, outcome.next()),
            Raises.by(edit, outcome.next()),
            new CompletableFuture<>());
    committer.add(pending);
    tip = new Tip(outcome.next(), pending.durable(), seen.epoch());
    return pending;
  }

  @Override
  public void close() {
    committer.close();
    background.shutdownNow();
  }
}
