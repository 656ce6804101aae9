package org.freefactory.controller;

import java.io.IOException;
import org.freefactory.access.Identity;
import org.freefactory.garbage.Admission;
import org.freefactory.journal.Ledger;
import org.freefactory.journal.Plan;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.NameConflictException;
import org.freefactory.keep.stored.AddSnapshot;
import org.freefactory.keep.wire.Collection;
import org.freefactory.keep.wire.Conflict;
import org.freefactory.keep.wire.EditId;
import org.freefactory.keep.wire.EditReply;
import org.freefactory.keep.wire.EditRequest;
import org.freefactory.keep.wire.KeyReply;
import org.freefactory.keep.wire.PutReply;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.keep.wire.RenewReply;
import org.freefactory.keep.wire.SnapshotRequest;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.names.Intake;
import org.freefactory.names.PutPlanner;
import org.freefactory.names.Sources;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.tree.TreeStore;
import org.jspecify.annotations.Nullable;

/** The calls that change something. */
final class Changes {
  private final Ledger ledger;
  private final Leases leases;
  private final Sources sources;
  private final Intake intake;
  private final TreeStore store;

  Changes(Ledger ledger, Leases leases, Sources sources, Intake intake, TreeStore store) {
    this.intake = intake;
    this.ledger = ledger;
    this.leases = leases;
    this.sources = sources;
    this.store = store;
  }

  void serve(Dispatcher routes) {
    routes.on(KeepCalls.EDIT, this::edit);
    routes.on(KeepCalls.PUT, this::put);
    routes.on(KeepCalls.SNAPSHOT, this::snapshot);
    routes.on(KeepCalls.STORE, (caller, collection) -> store(collection));
    routes.on(
        KeepCalls.RENEW,
        (caller, request) -> new RenewReply(leases.renew(request.getLeases()).toMillis()));
  }

  private EditReply edit(Identity caller, EditRequest request) throws IOException {
    return commit(
        request.getId(), caller, (tree, author) -> intake.plan(tree, request.getChange()));
  }

  private EditReply commit(@Nullable EditId id, Identity caller, Plan.Planner planner)
      throws IOException {
    try {
      return new EditReply(ledger.commit(id, caller.user(), planner), false);
    } catch (Admission.UnfinishedException e) {
      return new EditReply(0L, true);
    }
  }

  private PutReply put(Identity caller, PutRequest request) throws IOException {
    try {
      EditReply reply =
          commit(request.getId(), caller, new PutPlanner(request, sources, intake, store));
      return new PutReply((int) reply.getResult(), null, reply.getUnfinished());
    } catch (NameConflictException e) {
      return new PutReply(0, new Conflict(e.current().map(Key::toString).orElse(null)), false);
    }
  }

  /** The snapshot is of the moment when the call began; edits need not wait for it to be stored. */
  private EditReply snapshot(Identity caller, SnapshotRequest request) throws IOException {
    Plan.Planner planner =
        (tree, author) -> {
          TreePath path = tree.writable(request.getPath());
          long id = tree.directory(path).id();
          return new Plan(
              new AddSnapshot(request.getPath(), request.getName(), intake.freeze(tree, path)),
              later -> later.directory(path).id() == id);
        };
    return commit(request.getId(), caller, planner);
  }

  private KeyReply store(Collection collection) throws IOException {
    return new KeyReply(intake.store(AttributedTree.decode(collection).tree()).toString());
  }
}
