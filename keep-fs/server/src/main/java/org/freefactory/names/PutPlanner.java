package org.freefactory.names;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.freefactory.journal.Plan;
import org.freefactory.keep.Extents;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.NameConflictException;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.stored.Graft;
import org.freefactory.keep.stored.StoredVersion;
import org.freefactory.keep.wire.CheckpointInfo;
import org.freefactory.keep.wire.PutMode;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Author;
import org.freefactory.tree.Charters;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Edits;
import org.freefactory.tree.File;
import org.freefactory.tree.Inode;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.TreeStore;
import org.jspecify.annotations.Nullable;

/**
 * Plans one compare-and-set of a directory.
 *
 * <p>The key is compared, and the manifests are stored, on one state of the tree. The plan holds on
 * a later state only if the name is still the very same object, that is, if nothing in it has been
 * touched. So the comparison and the commit are one step, and no edit slips between two versions.
 */
public final class PutPlanner implements Plan.Planner {
  private final PutRequest request;
  private final Sources sources;
  private final Intake intake;
  private final TreeStore store;
  private final PutAuthority caller;

  public PutPlanner(
      PutRequest request, Sources sources, Intake intake, TreeStore store, PutAuthority caller) {
    this.caller = caller;
    this.intake = intake;
    this.request = request;
    this.sources = sources;
    this.store = store;
  }

  @Override
  public Plan plan(Namespace tree, Author author) throws IOException {
    TreePath path = tree.writable(request.getPath());
    Directory old = compare(tree, path);
    Optional<TreePath> around = tree.nameAround(path);
    TreePath name = around.orElse(path);
    boolean versioned = request.getMode() == PutMode.VERSION || (around.isPresent() && old != null);
    if (versioned && around.isEmpty()) {
      KeepPaths.checkCanBeName(name);
    }

    if (request.getCheckpoint() != null
        && (request.getMode() != PutMode.VERSION || !name.equals(path))) {
      throw new IOException(
          "A checkpoint is a version of a whole name, and " + KeepPaths.uri(path) + " is not one");
    }
    Directory next = sources.resolve(request, tree, path, author, caller);
    Graft graft =
        new Graft(
            request.getPath(),
            store.freeze(next),
            KeepPaths.absolute(name),
            List.of(),
            old == null ? List.of() : Charters.remaining(path, old, next));
    Namespace after = new Edits(store).apply(tree, author, graft).next();
    Inode before = tree.find(name);
    if (versioned) {
      Directory replaced =
          before instanceof Directory directory ? intake.lasting(tree, name, directory) : null;
      graft.setVersions(
          versions(replaced, intake.lasting(after, name, after.directory(name)), author));
    }
    List<StoredVersion> added = graft.getVersions();
    if (request.getCheckpoint() != null) {
      added.get(added.size() - 1).setCheckpoint(admit(request.getCheckpoint(), tree, path, old));
    } else if (request.getMode() == PutMode.LAYOUT
        && versioned
        && before instanceof Directory directory) {
      // The same bytes, laid out anew, are still that checkpoint.
      added.get(added.size() - 1).setCheckpoint(checkpointHeldBy(directory));
    }
    // A directory that is added where there was none loses nothing, whatever goes on around it.
    TreePath watched = versioned ? name : path;
    Inode seen = tree.find(watched);
    boolean scratch = tree.isScratch(path);
    return new Plan(
        graft,
        later ->
            later.find(watched) == seen
                && later.nameAround(path).equals(around)
                && later.isScratch(path) == scratch);
  }

  private static @Nullable CheckpointInfo checkpointHeldBy(Directory name) throws IOException {
    if (!name.history().isName()) {
      return null;
    }
    StoredVersion latest = name.history().latest();
    return latest.getDirectory().getTree().getKey().equals(name.contents().key().toString())
        ? latest.getCheckpoint()
        : null;
  }

  private @Nullable Directory compare(Namespace tree, TreePath path) throws IOException {
    Inode found = tree.find(path);
    if (found instanceof File) {
      throw new FileAlreadyExistsException(KeepPaths.uri(path) + " is a file, not a directory");
    }
    Directory directory = (Directory) found;
    Key current = directory == null ? null : directory.contents().key();
    Key expected = request.getExpected() == null ? null : Key.parse(request.getExpected());
    if (!Objects.equals(current, expected)) {
      throw new NameConflictException(path, expected, current);
    }
    return directory;
  }

  /** Returns a checkpoint's record as it is to be stored, once its index is known to be there. */
  private CheckpointInfo admit(
      CheckpointInfo given, Namespace tree, TreePath name, @Nullable Directory old)
      throws IOException {
    if (!given.getFile().isEmpty()) {
      KeepPaths.checkNameLength(TreePath.of(given.getFile()).name());
    }
    FileContent index =
        caller.signatures().accept(Extents.content(given.getIndex())).withoutHints();
    intake.take(tree, name, index);
    int last = old == null ? 0 : old.history().latestRound();
    if (last == Integer.MAX_VALUE) {
      throw new IOException(KeepPaths.uri(name) + " has had as many saves as can be counted");
    }
    return CheckpointInfo.newBuilder(given)
        .setRound(given.getRound() >= Math.max(last, 1) ? given.getRound() : last + 1)
        .setIndex(Extents.of(index))
        .build();
  }

  /** Returns the new state as a version, after the old state if no version has that yet. */
  private List<StoredVersion> versions(@Nullable Directory old, Directory after, Author author)
      throws IOException {
    List<Frozen> states = new ArrayList<>();
    if (old != null && (old.history().isName() || old.totals().entries() > 1)) {
      Frozen state = store.freeze(old);
      if (!old.history().isName() || !same(state, old.history().latest().getDirectory())) {
        states.add(state);
      }
    }
    states.add(store.freeze(after));

    List<StoredVersion> versions = new ArrayList<>();
    int number = after.history().latestNumber();
    for (Frozen state : states) {
      versions.add(new StoredVersion(++number, author.time(), author.user(), state, null));
    }
    return versions;
  }

  /** The name's own times and permissions are not worth a version. */
  private static boolean same(Frozen left, Frozen right) {
    return left.getMetadata().getExtended().equals(right.getMetadata().getExtended())
        && left.getTree().getKey().equals(right.getTree().getKey())
        && left.getTree().getAttributes().equals(right.getTree().getAttributes());
  }
}
