package org.freefactory.controller;

import java.io.IOException;
import org.freefactory.journal.Ledger;
import org.freefactory.journal.Plan;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.NameConflictException;
import org.freefactory.keep.stored.AddSnapshot;
import org.freefactory.keep.wire.Collection;
import org.freefactory.keep.wire.Conflict;
import org.freefactory.keep.wire.EditReply;
import org.freefactory.keep.wire.EditRequest;
import org.freefactory.keep.wire.KeyReply;
import org.freefactory.keep.wire.PutReply;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.keep.wire.RenewReply;
import org.freefactory.keep.wire.SnapshotRequest;
import org.freefactory.manifest.Key;
import org.freefactory.names.PutPlanner;
import org.freefactory.names.Sources;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.tree.Directory;
import org.freefactory.tree.TreeStore;

/** The calls that change something. */
final class Changes {
  private final Ledger ledger;
  private final Leases leases;
  private final Sources sources;
  private final TreeStore store;

  Changes(Ledger ledger, Leases leases, Sources sources, TreeStore store) {
    this.ledger = ledger;
    this.leases = leases;
    this.sources = sources;
    this.store = store;
  }

  void serve(Dispatcher routes) {
    routes.on(KeepCalls.EDIT, this::edit);
    routes.on(KeepCalls.PUT, this::put);
    routes.on(KeepCalls.SNAPSHOT, this::snapshot);
    routes.on(KeepCalls.STORE, (user, collection) -> store(collection));
    routes.on(
        KeepCalls.RENEW,
        (user, request) -> new RenewReply(leases.renew(request.getLeases()).toMillis()));
  }

  private EditReply edit(String user, EditRequest request) throws IOException {
    return new EditReply(
        ledger.commit(request.getId(), user, (tree, author) -> Plan.of(request.getChange())),
        false);
  }

  private PutReply put(String user, PutRequest request) throws IOException {
    try {
      long version = ledger.commit(request.getId(), user, new PutPlanner(request, sources, store));
      return new PutReply((int) version, null, false);
    } catch (NameConflictException e) {
      return new PutReply(0, new Conflict(e.current().map(Key::toString).orElse(null)), false);
    }
  }

  /** The snapshot is of the moment when the call began; edits need not wait for it to be stored. */
  private EditReply snapshot(String user, SnapshotRequest request) throws IOException {
    Plan.Planner planner =
        (tree, author) -> {
          Directory directory = tree.directory(tree.writable(request.getPath()));
          return new Plan(
              new AddSnapshot(request.getPath(), request.getName(), store.freeze(directory)),
              later -> later.directory(later.writable(request.getPath())).id() == directory.id());
        };
    return new EditReply(ledger.commit(request.getId(), user, planner), false);
  }

  private KeyReply store(Collection collection) throws IOException {
    return new KeyReply(
        store.manifests().write(AttributedTree.decode(collection).tree()).key().toString());
  }
}
