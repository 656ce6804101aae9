package org.freefactory.names;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Version;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.stored.StoredVersion;
import org.freefactory.keep.wire.Collection;
import org.freefactory.keep.wire.PutCheckRequest;
import org.freefactory.keep.wire.PutMode;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.AttributeMerge;
import org.freefactory.tree.Attributes;
import org.freefactory.tree.Author;
import org.freefactory.tree.CopyModes;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Imports;
import org.freefactory.tree.Inode;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.PutChecks;
import org.freefactory.tree.ReturningPaths;
import org.freefactory.tree.TreeStore;
import org.freefactory.tree.Views;
import org.freefactory.tree.Walk;

/** Turns the source of a put into a directory, and decides whose attributes it gets. */
public final class Sources {
  private final TreeStore store;
  private final Views views;
  private final Intake intake;
  private final int defaultCopies;

  public Sources(TreeStore store, Views views, Intake intake, int defaultCopies) {
    this.intake = intake;
    this.store = store;
    this.views = views;
    this.defaultCopies = defaultCopies;
  }

  /** Lists what would refuse a put that has yet to send its bytes. */
  public List<String> faults(Namespace tree, PutCheckRequest request) throws IOException {
    return PutChecks.faults(tree, request, defaultCopies);
  }

  Directory resolve(
      PutRequest request, Namespace tree, TreePath target, Author author, PutAuthority caller)
      throws IOException {
    Attributes fresh = author.directoryIn(tree.nearestDirectory(target));
    AttributeMerge.WriteAccess writeAccess = file -> caller.mayWrite(tree, target.resolve(file));
    Function<Predicate<TreePath>, AttributeMerge> merge =
        described -> AttributeMerge.ofPut(caller.identity(), writeAccess, described);
    if (request.getSource() instanceof Collection collection) {
      AttributedTree signed = AttributedTree.decode(collection);
      AttributedTree given =
          new AttributedTree(caller.signatures().accept(signed.tree()), signed.attributes());
      intake.take(tree, target, given.tree());
      return request.getMode() == PutMode.LAYOUT
          ? Imports.relaid(tree.directory(target), given.tree())
          : inPlace(
              request.getMode(),
              tree,
              target,
              Imports.of(given, fresh, defaultCopies),
              merge.apply(given.attributes()::containsKey));
    }
    TreePath source = KeepPaths.parse(request.getSource().toString());
    Optional<Frozen> earlier = earlierVersion(tree, target, source);
    if (earlier.isPresent()) {
      return inPlace(
          request.getMode(),
          tree,
          target,
          store.thaw(earlier.get(), 0),
          AttributeMerge.ofRollback(caller.identity(), writeAccess));
    }
    Optional<Key> key = KeepPaths.keyOf(source);
    if (key.isPresent()) {
      intake.revive(key.get());
      Tree files = views.directory(tree, source).contents().tree();
      intake.take(tree, target, files);
      Directory copy = Imports.of(AttributedTree.of(files), fresh, defaultCopies);
      for (TreePath version : readableVersions(tree, key.get(), caller)) {
        copy = CopyModes.limit(store, views, tree, version.resolve(source.after(1)), copy);
      }
      return inPlace(request.getMode(), tree, target, copy, merge.apply(path -> false));
    }
    Directory directory = views.directory(tree, source);
    if (!tree.isScratch(target)) {
      directory = intake.lasting(tree, source, directory);
    }
    return inPlace(
        request.getMode(),
        tree,
        target,
        CopyModes.limit(
            store, views, tree, source, Imports.ownedBy(directory, fresh.owner(), fresh.group())),
        merge.apply(path -> true));
  }

  private Directory inPlace(
      PutMode mode, Namespace tree, TreePath target, Directory contents, AttributeMerge merge)
      throws IOException {
    TreePath name = tree.nameAround(target).orElse(target);
    Map<TreePath, Inode> returning =
        mode == PutMode.VERSION && tree.find(name) instanceof Directory holder
            ? ReturningPaths.find(store, holder, target.after(name.depth()), contents)
            : Map.of();
    if (tree.find(target) instanceof Directory old) {
      return merge.withReturning(returning).apply(old, contents);
    }
    Attributes parent = tree.nearestDirectory(target).attributes();
    return returning.isEmpty()
        ? Imports.inheriting(contents, parent)
        : merge.withReturning(returning).applyBelow(parent, contents);
  }

  /**
   * Lists each name's newest version with a key, whose modes stand in for those that a key lacks.
   * One that the caller may not read must not show in the result.
   */
  private static List<TreePath> readableVersions(Namespace tree, Key key, PutAuthority caller)
      throws IOException {
    if (key.equals(Key.EMPTY)) {
      return List.of();
    }
    String text = key.toString();
    List<TreePath> readable = new ArrayList<>();
    for (Walk.Found<Directory> name : Walk.names(tree.root())) {
      Optional<TreePath> newest =
          name.inode().history().versions().stream()
              .filter(version -> version.getDirectory().getTree().getKey().equals(text))
              .reduce((older, newer) -> newer)
              .map(version -> Version.path(name.path(), version.getNumber()));
      if (newest.isPresent() && caller.mayReadAll(tree, newest.get())) {
        readable.add(newest.get());
      }
    }
    return readable;
  }

  /** Finds the newest version of the target that the source, a bare key, rolls back to. */
  private static Optional<Frozen> earlierVersion(Namespace tree, TreePath target, TreePath source)
      throws IOException {
    if (source.depth() != 1 || !(tree.find(target) instanceof Directory name)) {
      return Optional.empty();
    }
    return name.history().versions().stream()
        .map(StoredVersion::getDirectory)
        .filter(version -> version.getTree().getKey().equals(source.name()))
        .reduce((older, newer) -> newer);
  }
}
