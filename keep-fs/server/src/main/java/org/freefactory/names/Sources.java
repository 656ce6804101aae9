package org.freefactory.names;

import java.io.IOException;
import java.util.Optional;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.stored.StoredVersion;
import org.freefactory.keep.wire.Collection;
import org.freefactory.keep.wire.PutMode;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.signing.Signatures;
import org.freefactory.tree.Attributes;
import org.freefactory.tree.Author;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Imports;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.TreeStore;
import org.freefactory.tree.Views;

/** Turns the source of a put into a stored directory, and decides whose attributes it gets. */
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

  Frozen freeze(
      PutRequest request, Namespace tree, TreePath target, Author author, Signatures signatures)
      throws IOException {
    Attributes fresh = author.directoryIn(tree.nearestDirectory(target));
    if (request.getSource() instanceof Collection collection) {
      AttributedTree signed = AttributedTree.decode(collection);
      AttributedTree given =
          new AttributedTree(signatures.accept(signed.tree()), signed.attributes());
      intake.take(tree, target, given.tree());
      if (request.getCheckpoint() != null && tree.find(target) instanceof Directory old) {
        Directory next = inPlace(tree, target, Imports.of(given, fresh, defaultCopies));
        return store.freeze(Imports.keepingUnchanged(next, old));
      }
      return request.getMode() == PutMode.LAYOUT
          ? store.freeze(Imports.relaid(tree.directory(target), given.tree()))
          : replacing(tree, target, Imports.of(given, fresh, defaultCopies));
    }

    TreePath source = KeepPaths.parse(request.getSource().toString());
    Optional<Frozen> earlier = earlierVersion(tree, target, source);
    if (earlier.isPresent()) {
      Attributes then = Attributes.decode(earlier.get().getMetadata());
      Attributes kept =
          tree.directory(target)
              .attributes()
              .withModified(then.modified())
              .withAccessed(then.accessed())
              .withExtended(then.extended());
      return new Frozen(kept.encode(), earlier.get().getTree());
    }
    Optional<Key> key = KeepPaths.keyOf(source);
    if (key.isPresent()) {
      intake.revive(key.get());
      Tree files = views.directory(tree, source).contents().tree();
      intake.take(tree, target, files);
      return replacing(tree, target, Imports.of(AttributedTree.of(files), fresh, defaultCopies));
    }
    Directory directory = views.directory(tree, source);
    if (!tree.isScratch(target)) {
      directory = intake.lasting(tree, source, directory);
    }
    return replacing(tree, target, Imports.ownedBy(directory, fresh.owner(), fresh.group()));
  }

  private Frozen replacing(Namespace tree, TreePath target, Directory contents) throws IOException {
    return store.freeze(inPlace(tree, target, contents));
  }

  /** A directory that gets new contents keeps its owner, permissions and extended attributes. */
  private static Directory inPlace(Namespace tree, TreePath target, Directory contents)
      throws IOException {
    Directory next = Imports.inheriting(contents, tree.nearestDirectory(target).attributes());
    return tree.find(target) instanceof Directory old
        ? next.withAttributes(old.attributes().withModified(next.attributes().modified()))
        : next;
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
