package org.freefactory.controller;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.commons.lang3.StringUtils;
import org.freefactory.access.Audit;
import org.freefactory.access.Identity;
import org.freefactory.garbage.Admission;
import org.freefactory.journal.Ledger;
import org.freefactory.journal.Plan;
import org.freefactory.keep.stored.Graft;
import org.freefactory.keep.wire.EditAcl;
import org.freefactory.keep.wire.EditGrant;
import org.freefactory.keep.wire.EditId;
import org.freefactory.keep.wire.EditReply;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.keep.wire.SetQuota;
import org.freefactory.manifest.TreePath;
import org.freefactory.rights.EditRights;
import org.freefactory.tree.Edits;
import org.jspecify.annotations.Nullable;

/**
 * Commits a caller's change if it is allowed, in one step with the check, and leaves a line in the
 * audit log.
 */
final class Commits {
  private final Ledger ledger;
  private final HomeDirectories homes;

  Commits(Ledger ledger) {
    this.ledger = ledger;
    homes = new HomeDirectories(ledger, (caller, change) -> audit(caller, change, 1));
  }

  /**
   * Returns the result of a change.
   *
   * @param request what {@link EditRights} takes
   */
  EditReply commit(@Nullable EditId id, Identity caller, Object request, Plan.Planner planner)
      throws IOException {
    homes.prepare(caller, request);
    EditRights rights = new EditRights(caller);
    AtomicReference<Object> made = new AtomicReference<>();
    try {
      long result =
          ledger.commit(
              id,
              caller.user(),
              (tree, author) -> {
                Optional<TreePath> reserved = rights.check(tree, request);
                Plan plan = planner.plan(tree, author);
                made.set(plan.change());
                return new Plan(
                    plan.change(),
                    later ->
                        plan.condition().holds(later)
                            && rights.check(later, request).equals(reserved),
                    reserved.orElse(null));
              });
      if (made.get() == null) {
        // The controller that committed it may have stopped before it could write the line.
        Audit.allowed(
            caller,
            "repeat",
            "src",
            Edits.pathOf(request).orElseThrow(),
            "request",
            request.getClass().getSimpleName());
      } else if (result != 0 || made.get() instanceof Graft) {
        audit(caller, made.get(), result);
      }
      return new EditReply(result, false);
    } catch (Admission.UnfinishedException e) {
      return new EditReply(0L, true);
    }
  }

  /** Fails as {@link #commit} would for want of a right. */
  void check(Identity caller, Object request) throws IOException {
    homes.prepare(caller, request);
    new EditRights(caller).check(ledger.tree(), request);
  }

  private static void audit(Identity caller, Object change, long result) {
    List<Object> details = new ArrayList<>(List.of("src", Edits.pathOf(change).orElseThrow()));
    if (change instanceof Graft graft) {
      details.addAll(List.of("key", graft.getDirectory().getTree().getKey(), "version", result));
    } else if (change instanceof Rename rename) {
      details.addAll(List.of("dst", rename.getTarget()));
    } else if (change instanceof SetMetadata
        || change instanceof EditAcl
        || change instanceof EditGrant
        || change instanceof SetQuota
        || change instanceof SetPolicy) {
      details.addAll(List.of("change", change));
    }
    Audit.allowed(
        caller,
        change instanceof Graft
            ? "put"
            : StringUtils.uncapitalize(change.getClass().getSimpleName()),
        details.toArray());
  }
}
