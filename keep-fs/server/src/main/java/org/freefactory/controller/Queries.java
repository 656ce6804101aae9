package org.freefactory.controller;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.journal.Ledger;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Collection;
import org.freefactory.keep.wire.KeyReply;
import org.freefactory.keep.wire.ListReply;
import org.freefactory.keep.wire.ListRequest;
import org.freefactory.keep.wire.ManifestRequest;
import org.freefactory.keep.wire.NameInfo;
import org.freefactory.keep.wire.NamesReply;
import org.freefactory.keep.wire.PathRequest;
import org.freefactory.keep.wire.Status;
import org.freefactory.keep.wire.StatusReply;
import org.freefactory.keep.wire.StatusRequest;
import org.freefactory.keep.wire.VersionsReply;
import org.freefactory.manifest.TreePath;
import org.freefactory.names.Intake;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Inode;
import org.freefactory.tree.TreeStore;
import org.freefactory.tree.Views;
import org.freefactory.tree.Walk;

/** The calls that read the tree. Each sees one durable state, and takes no lock. */
final class Queries {
  private static final int PAGE_ENTRIES = 1000;

  private final Ledger ledger;
  private final Views views;
  private final TreeStore store;
  private final Intake intake;

  Queries(Ledger ledger, Views views, TreeStore store, Intake intake) {
    this.ledger = ledger;
    this.views = views;
    this.store = store;
    this.intake = intake;
  }

  void serve(Dispatcher routes) {
    routes.on(KeepCalls.STATUS, (caller, request) -> status(request));
    routes.on(KeepCalls.LIST, (caller, request) -> list(request));
    routes.on(
        KeepCalls.METADATA, (caller, request) -> existing(path(request)).attributes().encode());
    routes.on(KeepCalls.MANIFEST, (caller, request) -> manifest(request));
    routes.on(KeepCalls.KEY, (caller, request) -> key(path(request)));
    routes.on(KeepCalls.NAMES, (caller, request) -> names(path(request)));
    routes.on(KeepCalls.POLICY, (caller, request) -> name(path(request)).history().policy());
    routes.on(KeepCalls.VERSIONS, (caller, request) -> versions(path(request)));
  }

  private StatusReply status(StatusRequest request) throws IOException {
    TreePath path = KeepPaths.parse(request.getPath());
    if (request.getId() > 0) {
      return new StatusReply(
          ledger
              .tree()
              .findFile(request.getId(), path)
              .map(file -> Reports.status(file.path(), file.inode(), request.getWithContent()))
              .orElse(null));
    }
    Inode inode = request.getRequired() ? existing(path) : views.find(ledger.tree(), path);
    return new StatusReply(
        inode == null ? null : Reports.status(path, inode, request.getWithContent()));
  }

  private ListReply list(ListRequest request) throws IOException {
    TreePath path = KeepPaths.parse(request.getPath());
    Inode inode = existing(path);
    if (!(inode instanceof Directory directory)) {
      return new ListReply(List.of(Reports.status(path, inode, request.getWithContent())), false);
    }
    List<Status> page = new ArrayList<>();
    for (Map.Entry<String, Inode> entry :
        directory.entries().tailMap(request.getAfter(), false).entrySet()) {
      if (page.size() == PAGE_ENTRIES) {
        return new ListReply(page, true);
      }
      page.add(
          Reports.status(path.child(entry.getKey()), entry.getValue(), request.getWithContent()));
    }
    return new ListReply(page, false);
  }

  private Collection manifest(ManifestRequest request) throws IOException {
    TreePath path = KeepPaths.parse(request.getPath());
    Directory directory = views.directory(ledger.tree(), path);
    Map<TreePath, FileAttributes> attributes = new HashMap<>();
    if (request.getWithStamps() && KeepPaths.keyOf(path).isEmpty()) {
      Walk.Visitor stamp =
          (below, inode) ->
              attributes.put(
                  below,
                  new FileAttributes(
                      inode.attributes().mode(),
                      Instant.ofEpochMilli(inode.attributes().modified())));
      stamp.visit(TreePath.ROOT, directory);
      Walk.all(directory.contents(), stamp);
    }
    return new AttributedTree(directory.contents().tree(), attributes).encode();
  }

  private KeyReply key(TreePath path) throws IOException {
    return new KeyReply(intake.publish(views.directory(ledger.tree(), path)).toString());
  }

  private NamesReply names(TreePath below) throws IOException {
    List<NameInfo> names = new ArrayList<>();
    if (existing(below) instanceof Directory top) {
      for (Walk.Found<Directory> name : Walk.names(top)) {
        names.add(
            Reports.name(below.resolve(name.path()), name.inode(), store.publish(name.inode())));
      }
    }
    return new NamesReply(names);
  }

  private VersionsReply versions(TreePath path) throws IOException {
    return new VersionsReply(
        name(path).history().versions().stream().map(Reports::version).toList());
  }

  private Directory name(TreePath path) throws IOException {
    if (existing(path) instanceof Directory name && name.history().isName()) {
      return name;
    }
    throw new IOException(
        KeepPaths.uri(path)
            + ledger
                .tree()
                .nameAround(path)
                .map(name -> " is part of the name " + KeepPaths.uri(name))
                .orElse(" is not a name, so it has no versions"));
  }

  private Inode existing(TreePath path) throws IOException {
    return views.existing(ledger.tree(), path);
  }

  private static TreePath path(PathRequest request) {
    return KeepPaths.parse(request.getPath());
  }
}
