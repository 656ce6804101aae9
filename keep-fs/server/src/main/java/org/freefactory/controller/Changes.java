package org.freefactory.controller;

import java.io.IOException;
import java.util.List;
import java.util.function.Supplier;
import org.freefactory.access.Audit;
import org.freefactory.access.Identity;
import org.freefactory.journal.Plan;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Extents;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.NameConflictException;
import org.freefactory.keep.stored.AddSnapshot;
import org.freefactory.keep.stored.Graft;
import org.freefactory.keep.stored.SetTimes;
import org.freefactory.keep.wire.Collection;
import org.freefactory.keep.wire.Conflict;
import org.freefactory.keep.wire.Create;
import org.freefactory.keep.wire.EditGrant;
import org.freefactory.keep.wire.EditReply;
import org.freefactory.keep.wire.EditRequest;
import org.freefactory.keep.wire.Extent;
import org.freefactory.keep.wire.KeyReply;
import org.freefactory.keep.wire.PutCheckReply;
import org.freefactory.keep.wire.PutCheckRequest;
import org.freefactory.keep.wire.PutMode;
import org.freefactory.keep.wire.PutReply;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.keep.wire.RenewReply;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.keep.wire.SnapshotRequest;
import org.freefactory.keep.wire.Write;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.names.Intake;
import org.freefactory.names.PutAuthority;
import org.freefactory.names.PutPlanner;
import org.freefactory.names.Sources;
import org.freefactory.rights.KeyClaims;
import org.freefactory.rights.Sight;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.rpc.wire.Empty;
import org.freefactory.signing.Signatures;
import org.freefactory.signing.Signer;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.TreeStore;

/** The calls that change something. */
final class Changes {
  private final Supplier<Namespace> current;
  private final Commits commits;
  private final Leases leases;
  private final Sources sources;
  private final Intake intake;
  private final TreeStore store;
  private final Sight sight;
  private final KeyClaims claims;
  private final Supplier<Signer> signer;

  Changes(
      Supplier<Namespace> current,
      Commits commits,
      Leases leases,
      Sources sources,
      Intake intake,
      TreeStore store,
      Sight sight,
      KeyClaims claims,
      Supplier<Signer> signer) {
    this.current = current;
    this.commits = commits;
    this.leases = leases;
    this.sources = sources;
    this.intake = intake;
    this.store = store;
    this.sight = sight;
    this.claims = claims;
    this.signer = signer;
  }

  void serve(Dispatcher routes) {
    routes.on(KeepCalls.EDIT, this::edit);
    routes.on(KeepCalls.PUT, this::put);
    routes.on(
        KeepCalls.PUTTABLE,
        (caller, request) -> {
          commits.check(
              caller, new PutRequest(null, request.getPath(), "", null, PutMode.VERSION, null));
          return new Empty();
        });
    routes.on(KeepCalls.CHECK_PUT, this::checkPut);
    routes.on(KeepCalls.SNAPSHOT, this::snapshot);
    routes.on(KeepCalls.STORE, this::store);
    routes.on(
        KeepCalls.RENEW,
        (caller, request) -> new RenewReply(leases.renew(request.getLeases()).toMillis()));
  }

  private EditReply edit(Identity caller, EditRequest request) throws IOException {
    return commits.commit(
        request.getId(),
        caller,
        request.getChange(),
        (tree, author) -> intake.plan(tree, vetted(caller, request.getChange())));
  }

  /** Returns a change as the journal is to have it, which is without signatures. */
  private Object vetted(Identity caller, Object change) throws IOException {
    if (change instanceof Create create) {
      return Create.newBuilder(create).setContent(accept(caller, create.getContent())).build();
    }
    if (change instanceof Write write) {
      return Write.newBuilder(write).setAdded(accept(caller, write.getAdded())).build();
    }
    if (change instanceof SetMetadata set && Math.min(set.getModified(), set.getAccessed()) < -1) {
      return new SetTimes(set, set.getPath());
    }
    return change instanceof EditGrant grant
        ? EditGrant.newBuilder(grant).setUnconditional(caller.isSuperuser()).build()
        : change;
  }

  private List<Extent> accept(Identity caller, List<Extent> signed) throws IOException {
    return Extents.of(signatures(caller).accept(Extents.content(signed)));
  }

  private PutCheckReply checkPut(Identity caller, PutCheckRequest request) throws IOException {
    TreePath path = KeepPaths.parse(request.getPath());
    boolean oneFile = request.getContents() instanceof Long;
    TreePath directory = oneFile ? path.parent() : path;
    // A directory's faults name paths below it, so they take the right to replace all of it.
    Object change =
        request.getVersioned() || !oneFile
            ? new PutRequest(null, KeepPaths.absolute(directory), "", null, PutMode.VERSION, null)
            : Create.newBuilder()
                .setPath(request.getPath())
                .setCopies(1)
                .setOverwrite(true)
                .build();
    commits.check(caller, change);
    return new PutCheckReply(sources.faults(current.get(), request));
  }

  private PutReply put(Identity caller, PutRequest request) throws IOException {
    PutPlanner planner =
        new PutPlanner(
            request, sources, intake, store, new PutAuthority(caller, signatures(caller), sight));
    try {
      EditReply reply =
          commits.commit(
              request.getId(),
              caller,
              request,
              (tree, author) -> {
                if (request.getSource() instanceof String source) {
                  sight.checkSource(caller, tree, KeepPaths.parse(source));
                }
                Plan plan = planner.plan(tree, author);
                claims.add(
                    Key.parse(((Graft) plan.change()).getDirectory().getTree().getKey()),
                    caller.user(),
                    KeepPaths.parse(request.getPath()));
                return plan;
              });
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
    return commits.commit(request.getId(), caller, request, planner);
  }

  private KeyReply store(Identity caller, Collection collection) throws IOException {
    Key key = intake.store(signatures(caller).accept(AttributedTree.decode(collection).tree()));
    claims.add(key, caller.user(), null);
    Audit.allowed(caller, "store", "key", key);
    return new KeyReply(key.toString());
  }

  private Signatures signatures(Identity caller) {
    return new Signatures(signer.get(), caller);
  }
}
