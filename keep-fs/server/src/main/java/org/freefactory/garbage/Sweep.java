package org.freefactory.garbage;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.freefactory.access.Audit;
import org.freefactory.access.Identity;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.journal.Ledger;
import org.freefactory.journal.Past;
import org.freefactory.journal.Plan;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.garbage.Chore;
import org.freefactory.keep.stored.ApplyPolicy;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.PolicyEdits;
import org.freefactory.tree.Scan;
import org.freefactory.tree.TreeStore;
import org.freefactory.tree.Walk;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One collection. Its order is what keeps the invariant, and it trusts no clock for that:
 *
 * <ol>
 *   <li>List the copies, each with its stamp.
 *   <li>{@link Ledger#fence}, and mark all that the tree refers to then.
 *   <li>Trash the unmarked copies whose stamps are unchanged.
 * </ol>
 *
 * <p>An edit from before the fence is in the marked tree. One from after it, at this controller or
 * a successor, passes {@link Admission} after the listing: either its blocks have new stamps by
 * step 3, however late that comes, or they are in the trash and it brings them back.
 *
 * <p>The tree is also marked before step 1, so that only likely garbage has to be remembered.
 */
final class Sweep {
  private static final Logger LOG = LoggerFactory.getLogger(Sweep.class);

  private final Ledger ledger;
  private final BlockAdmin admin;
  private final Servers servers;
  private final Tally tally;
  private final boolean dry;
  private final Marks marks = new Marks();
  private final Scan scan;

  Sweep(
      Ledger ledger, TreeStore store, BlockAdmin admin, Servers servers, Tally tally, Chore chore) {
    this.ledger = ledger;
    this.admin = admin;
    this.servers = servers;
    this.tally = tally;
    dry = chore == Chore.DRY_RUN;
    scan = new Scan(store, marks);
  }

  /** Takes steps 1 and 2, and returns the copies for step 3. */
  List<Candidates.Listed> findGarbage(Duration grace) throws IOException {
    applyPolicies();
    seal();
    mark(ledger.tree());
    Candidates candidates = new Candidates(marks::has, grace);
    servers.each(server -> admin.index(server, "", copy -> candidates.offer(server, copy)));
    mark(dry ? ledger.tree() : ledger.fence());
    if (candidates.isEmpty()) {
      return List.of();
    }
    long now = System.currentTimeMillis();
    Optional<Past.Moment> past = ledger.past().recall(now);
    if (past.isEmpty()) {
      tally.warnings.add(
          "No block was collected: this controller took over too lately to know what was deleted just before."
              + " Try again in an hour, or after the grace period if that is shorter.");
      return List.of();
    }
    mark(past.get().tree());
    if (candidates.isFull()) {
      tally.warnings.add("There is more garbage than one collection takes; collect again.");
    }
    return candidates.condemn(Duration.ofMillis(now - past.get().time()));
  }

  boolean isReferenced(Locator block) {
    return marks.has(block);
  }

  private void mark(Namespace tree) throws IOException {
    scan.add(tree, TreePath.ROOT);
    // A dry run has not sealed, and passes over what sealing would have let go.
    if (!dry || ledger.sealer().isSealed()) {
      ledger.addFooting(scan, marks);
    }
    scan.finish();
  }

  /** Lets go of what only the journal refers to. Full disks must not stop the collection. */
  private void seal() {
    try {
      if (!dry && !ledger.sealer().isSealed()) {
        ledger.sealer().seal();
      }
    } catch (IOException e) {
      LOG.warn("Cannot seal the tree before collecting: {}", e.toString());
    }
  }

  private void applyPolicies() throws IOException {
    long now = System.currentTimeMillis();
    List<Walk.Found<Directory>> directories;
    try {
      directories = Walk.policies(ledger.tree().root());
    } catch (IOException e) {
      LOG.debug("Marking will meet the same fault, and knows its path", e);
      return;
    }
    for (Walk.Found<Directory> found : directories) {
      if (PolicyEdits.hasExpired(found.inode(), now)) {
        tally.directoriesExpired += dry ? 1 : applyPolicy(found.path());
      } else {
        int lapsed = found.inode().history().lapsedVersions(now);
        tally.versionsDropped += dry || lapsed == 0 ? lapsed : applyPolicy(found.path());
      }
    }
  }

  private long applyPolicy(TreePath path) throws IOException {
    long dropped =
        ledger.commit(
            null, "", (tree, author) -> Plan.of(new ApplyPolicy(KeepPaths.absolute(path))));
    if (dropped > 0) {
      Audit.allowed(
          Identity.cluster(), "applyPolicy", "src", KeepPaths.absolute(path), "dropped", dropped);
    }
    return dropped;
  }
}
