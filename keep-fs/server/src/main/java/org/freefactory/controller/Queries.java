package org.freefactory.controller;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.Audit;
import org.freefactory.access.Identity;
import org.freefactory.journal.Ledger;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Extents;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Tags;
import org.freefactory.keep.Version;
import org.freefactory.keep.stored.StoredVersion;
import org.freefactory.keep.wire.Charter;
import org.freefactory.keep.wire.CheckpointInfo;
import org.freefactory.keep.wire.Collection;
import org.freefactory.keep.wire.FindReply;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.keep.wire.KeyReply;
import org.freefactory.keep.wire.ListReply;
import org.freefactory.keep.wire.ListRequest;
import org.freefactory.keep.wire.ManifestRequest;
import org.freefactory.keep.wire.Metadata;
import org.freefactory.keep.wire.NameInfo;
import org.freefactory.keep.wire.NamesReply;
import org.freefactory.keep.wire.PathRequest;
import org.freefactory.keep.wire.PathTags;
import org.freefactory.keep.wire.SetTags;
import org.freefactory.keep.wire.Status;
import org.freefactory.keep.wire.StatusReplies;
import org.freefactory.keep.wire.StatusReply;
import org.freefactory.keep.wire.StatusRequest;
import org.freefactory.keep.wire.StatusRequests;
import org.freefactory.keep.wire.TagProblem;
import org.freefactory.keep.wire.TagProblems;
import org.freefactory.keep.wire.VersionRequest;
import org.freefactory.keep.wire.VersionsReply;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.names.Intake;
import org.freefactory.rights.EditRights;
import org.freefactory.rights.KeyClaims;
import org.freefactory.rights.Sight;
import org.freefactory.rights.Spot;
import org.freefactory.rpc.Convoy;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.search.Search;
import org.freefactory.signing.Signatures;
import org.freefactory.signing.Signer;
import org.freefactory.tree.Directory;
import org.freefactory.tree.File;
import org.freefactory.tree.Inode;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.TagEdits;
import org.freefactory.tree.TreeStore;
import org.freefactory.tree.Walk;
import org.jspecify.annotations.Nullable;

/** The calls that read the tree. Each sees one durable state, and takes no lock. */
final class Queries {
  private static final int PAGE_ENTRIES = 1000;

  private final Ledger ledger;
  private final Sight sight;
  private final KeyClaims claims;
  private final TreeStore store;
  private final Intake intake;
  private final Supplier<Signer> signer;

  Queries(
      Ledger ledger,
      Sight sight,
      KeyClaims claims,
      TreeStore store,
      Intake intake,
      Supplier<Signer> signer) {
    this.ledger = ledger;
    this.sight = sight;
    this.claims = claims;
    this.store = store;
    this.intake = intake;
    this.signer = signer;
  }

  void serve(Dispatcher routes) {
    routes.on(KeepCalls.STATUS, this::status);
    routes.on(KeepCalls.STATUSES, this::statuses);
    routes.on(KeepCalls.LIST, this::list);
    routes.on(KeepCalls.METADATA, this::metadata);
    routes.on(KeepCalls.MANIFEST, this::manifest);
    routes.on(KeepCalls.KEY, this::key);
    routes.on(KeepCalls.NAMES, this::names);
    routes.on(KeepCalls.CHECKPOINT, this::checkpoint);
    routes.on(KeepCalls.FIND, this::search);
    routes.on(KeepCalls.CHECK_TAGS, this::checkTags);
    routes.on(KeepCalls.CHARTER, this::charter);
    routes.on(KeepCalls.POLICY, (caller, request) -> name(caller, request).history().policy());
    routes.on(
        KeepCalls.VERSIONS,
        (caller, request) ->
            new VersionsReply(
                name(caller, request).history().versions().stream()
                    .map(Reports::version)
                    .toList()));
  }

  private StatusReply status(Identity caller, StatusRequest request) throws IOException {
    Spot spot = find(caller, request).orElse(null);
    if (spot == null) {
      return new StatusReply(null);
    }
    spot.require(new FsPermission((short) request.getAccess()).getOtherAction());
    if (request.getWithContent() && spot.inode() instanceof File) {
      spot.require(FsAction.READ);
    }
    if (request.getSummary()) {
      spot.requireAll(FsAction.NONE);
    }
    return new StatusReply(describe(spot, request.getWithContent()));
  }

  private StatusReplies statuses(Identity caller, StatusRequests all) {
    if (all.getRequests().size() > Convoy.LONGEST) {
      throw new IllegalArgumentException("A request may have " + Convoy.LONGEST + " calls at most");
    }
    List<@Nullable StatusReply> replies = new ArrayList<>();
    for (StatusRequest request : all.getRequests()) {
      try {
        replies.add(status(caller, request));
      } catch (IOException | IllegalArgumentException e) {
        // An honest caller asks again, alone. But nobody may try paths without a trace.
        if (e instanceof AccessControlException) {
          Audit.denied(caller, KeepCalls.STATUSES.name(), "reason", String.valueOf(e.getMessage()));
        }
        replies.add(null);
      }
    }
    return new StatusReplies(replies);
  }

  private Optional<Spot> find(Identity caller, StatusRequest request) throws IOException {
    Namespace tree = ledger.tree();
    TreePath path = KeepPaths.parse(request.getPath());
    if (request.getId() <= 0) {
      return request.getRequired()
          ? Optional.of(sight.existing(caller, tree, path))
          : sight.find(caller, tree, path);
    }
    Optional<Walk.Found<File>> file = tree.findFile(request.getId(), path);
    try {
      return file.isEmpty()
          ? Optional.empty()
          : sight
              .find(caller, tree, file.get().path())
              .filter(spot -> spot.path().equals(path) || spot.allows(FsAction.READ));
    } catch (AccessControlException e) {
      // Ids can be guessed, and the refusal would tell where the file is.
      return Optional.empty();
    }
  }

  private Status describe(Spot spot, boolean withContent) {
    boolean readable = spot.allows(FsAction.READ);
    Status status = Reports.status(spot.path(), spot.inode(), readable);
    if (withContent && readable && spot.inode() instanceof File file) {
      status.setContent(
          Extents.of(new Signatures(signer.get(), spot.caller()).sign(file.content())));
    }
    return status;
  }

  private ListReply list(Identity caller, ListRequest request) throws IOException {
    Spot spot = existing(caller, request.getPath());
    if (!(spot.inode() instanceof Directory directory)) {
      return new ListReply(List.of(describe(spot, request.getWithContent())), false);
    }
    spot.require(FsAction.READ_EXECUTE);
    List<Status> page = new ArrayList<>();
    for (Map.Entry<String, Inode> entry :
        directory.entries().tailMap(request.getAfter(), false).entrySet()) {
      if (page.size() == PAGE_ENTRIES) {
        return new ListReply(page, true);
      }
      page.add(describe(spot.child(entry.getKey(), entry.getValue()), request.getWithContent()));
    }
    return new ListReply(page, false);
  }

  private FindReply search(Identity caller, FindRequest request) throws IOException {
    Search.Page page = new Search(request).run(caller, sight, ledger.tree());
    List<Status> files = new ArrayList<>();
    for (Search.Hit hit : page.hits()) {
      Status status = describe(hit.spot(), request.getWithContent());
      status.getMetadata().setExtended(hit.tags());
      files.add(status);
    }
    return new FindReply(files, page.next().map(KeepPaths::absolute).orElse(null), page.report());
  }

  private TagProblems checkTags(Identity caller, SetTags batch) {
    Tags.checkSize(batch);
    Namespace tree = ledger.tree();
    List<TagProblem> problems = new ArrayList<>();
    for (int index = 0; index < batch.getItems().size(); index++) {
      PathTags item = batch.getItems().get(index);
      try {
        new EditRights(caller).check(tree, new SetTags(batch.getPath(), List.of(item)));
        TagEdits.check(tree, batch, item);
      } catch (IOException e) {
        problems.add(new TagProblem(index, String.valueOf(e.getMessage())));
      }
    }
    return new TagProblems(problems);
  }

  private CheckpointInfo checkpoint(Identity caller, VersionRequest request) throws IOException {
    TreePath files = Version.path(KeepPaths.parse(request.getPath()), request.getNumber());
    for (StoredVersion version :
        name(caller, new PathRequest(request.getPath())).history().versions()) {
      if (version.getNumber() == request.getNumber() && version.getCheckpoint() != null) {
        sight.whole(caller, ledger.tree(), files);
        FileContent index = Extents.content(version.getCheckpoint().getIndex());
        return CheckpointInfo.newBuilder(version.getCheckpoint())
            .setIndex(Extents.of(new Signatures(signer.get(), caller).sign(index)))
            .build();
      }
    }
    throw new FileNotFoundException("There is no checkpoint at " + KeepPaths.uri(files));
  }

  private Metadata metadata(Identity caller, PathRequest request) throws IOException {
    Metadata metadata =
        existing(caller, request.getPath()).require(FsAction.READ).inode().attributes().encode();
    metadata
        .getExtended()
        .keySet()
        .removeIf(name -> !caller.isSuperuser() && !name.startsWith(Sight.USER_ATTRIBUTES));
    return metadata;
  }

  private Charter charter(Identity caller, PathRequest request) throws IOException {
    Spot spot = existing(caller, request.getPath());
    if (spot.inode() instanceof Directory directory) {
      return directory.history().charter();
    }
    throw new IOException(
        KeepPaths.uri(spot.path()) + " is a file, and only directories have grants and quotas");
  }

  private Collection manifest(Identity caller, ManifestRequest request) throws IOException {
    TreePath path = KeepPaths.parse(request.getPath());
    Directory directory = sight.whole(caller, ledger.tree(), path);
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
    return new AttributedTree(
            new Signatures(signer.get(), caller).sign(directory.contents().tree()), attributes)
        .encode();
  }

  private KeyReply key(Identity caller, PathRequest request) throws IOException {
    TreePath path = KeepPaths.parse(request.getPath());
    Namespace tree = ledger.tree();
    Key key = intake.publish(sight.whole(caller, tree, path));
    claims.addSeen(key, caller.user(), sight.existing(caller, tree, path));
    return new KeyReply(key.toString());
  }

  private NamesReply names(Identity caller, PathRequest request) throws IOException {
    List<NameInfo> names = new ArrayList<>();
    addNames(existing(caller, request.getPath()), names);
    return new NamesReply(names);
  }

  /** Adds those that the caller could find by listing. */
  private void addNames(Spot spot, List<NameInfo> names) throws IOException {
    if (!(spot.inode() instanceof Directory directory)
        || directory.totals().names() == 0
        || !spot.allows(FsAction.READ_EXECUTE)) {
      return;
    }
    if (directory.history().isName()) {
      Key key = store.publish(directory);
      if (!key.toString().equals(directory.history().latest().getDirectory().getTree().getKey())) {
        claims.addSeen(key, Identity.CLUSTER, spot);
      }
      names.add(Reports.name(spot.path(), directory, key));
      return;
    }
    for (Map.Entry<String, Inode> entry : directory.entries().entrySet()) {
      addNames(spot.child(entry.getKey(), entry.getValue()), names);
    }
  }

  private Directory name(Identity caller, PathRequest request) throws IOException {
    Spot spot = existing(caller, request.getPath());
    if (spot.inode() instanceof Directory name && name.history().isName()) {
      spot.require(FsAction.READ_EXECUTE);
      return name;
    }
    throw new IOException(
        KeepPaths.uri(spot.path())
            + ledger
                .tree()
                .nameAround(spot.path())
                .map(name -> " is part of the name " + KeepPaths.uri(name))
                .orElse(" is not a name, so it has no versions"));
  }

  private Spot existing(Identity caller, String path) throws IOException {
    return sight.existing(caller, ledger.tree(), KeepPaths.parse(path));
  }
}
