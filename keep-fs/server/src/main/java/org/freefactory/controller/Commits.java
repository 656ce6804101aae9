package org.freefactory.controller;

import static org.freefactory.keep.KeepPaths.HOMES;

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
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.Graft;
import org.freefactory.keep.wire.Create;
import org.freefactory.keep.wire.EditAcl;
import org.freefactory.keep.wire.EditGrant;
import org.freefactory.keep.wire.EditId;
import org.freefactory.keep.wire.EditReply;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.keep.wire.SetQuota;
import org.freefactory.manifest.TreePath;
import org.freefactory.rights.EditRights;
import org.freefactory.tree.Attributes;
import org.freefactory.tree.Edits;
import org.jspecify.annotations.Nullable;

/**
 * Commits a caller's change if it is allowed, in one step with the check, and leaves a line in the
 * audit log.
 */
final class Commits {
  private final Ledger ledger;

  Commits(Ledger ledger) {
    this.ledger = ledger;
  }

  /**
   * Returns the result of a change.
   *
   * @param request what {@link EditRights} takes
   */
  EditReply commit(@Nullable EditId id, Identity caller, Object request, Plan.Planner planner)
      throws IOException {
    makeHome(caller, request);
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
    makeHome(caller, request);
    new EditRights(caller).check(ledger.tree(), request);
  }

  /** A user's home is made when they first put something in it. */
  private void makeHome(Identity caller, Object request) throws IOException {
    if (caller.isSuperuser()
        || !(request instanceof MakeDirectory
            || request instanceof Create
            || request instanceof PutRequest)) {
      return;
    }
    TreePath home = HOMES.child(caller.user());
    TreePath path = KeepPaths.parse(Edits.pathOf(request).orElseThrow());
    if (path.startsWith(home)
        && (path.depth() > home.depth() || request instanceof MakeDirectory)
        && ledger.tree().find(home) == null) {
      make(HOMES, ledger.tree().root().attributes().owner());
      audit(caller, make(home, caller.user()), 1);
    }
  }

  private MakeDirectory make(TreePath path, String owner) throws IOException {
    MakeDirectory change =
        new MakeDirectory(KeepPaths.absolute(path), Attributes.DIRECTORY_MODE, false, -1, false);
    ledger.commit(null, owner, (tree, author) -> Plan.of(change));
    return change;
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
