package org.freefactory.names;

import java.io.IOException;
import java.util.Optional;
import org.freefactory.blocks.Layouts;
import org.freefactory.garbage.Admission;
import org.freefactory.journal.Plan;
import org.freefactory.keep.Extents;
import org.freefactory.keep.stored.Blob;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.wire.Create;
import org.freefactory.keep.wire.Write;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Imports;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.TreeStore;

/**
 * Decides which blocks of an edit must pass {@link Admission}: those not yet durably in the tree.
 */
public final class Intake {
  private final Admission admission;
  private final TreeStore store;

  public Intake(Admission admission, TreeStore store) {
    this.admission = admission;
    this.store = store;
  }

  /** Plans one of the changes of an {@code EditRequest}. */
  public Plan plan(Namespace tree, Object change) throws IOException {
    if (change instanceof Write write) {
      admission.admit(Layouts.blocks(Extents.content(write.getAdded())));
    } else if (change instanceof Create create && !create.getContent().isEmpty()) {
      TreePath path = tree.writable(create.getPath());
      take(tree, path, Extents.content(create.getContent()));
      boolean scratch = tree.isScratch(path);
      return new Plan(change, later -> later.isScratch(path) == scratch);
    }
    return Plan.of(change);
  }

  /** Stores the manifest of a tree that is in no directory. All its blocks last as long as it. */
  public Key store(Tree tree) throws IOException {
    admission.require(Layouts.blocks(tree));
    return store.manifests().write(tree).key();
  }

  /** Stores a directory of the tree as it is now, for a version or a snapshot. */
  public Frozen freeze(Namespace tree, TreePath path) throws IOException {
    return store.freeze(lasting(tree, path, tree.directory(path)));
  }

  /** Returns a directory's key, and sees to it that the key can be read for the grace period. */
  public Key publish(Directory directory) throws IOException {
    Key key = store.publish(directory);
    revive(key);
    return key;
  }

  /** Admits blocks that are to be put at a path. */
  void take(Namespace tree, TreePath target, Node added) throws IOException {
    if (tree.isScratch(target)) {
      admission.renew(Layouts.blocks(added));
    } else {
      admission.admit(Layouts.blocks(added));
    }
  }

  /** Renews a key's manifest, and brings it back should it be in the trash. */
  void revive(Key key) throws IOException {
    Optional<Blob> manifest = store.manifests().locate(key);
    if (manifest.isPresent()) {
      admission.renew(Layouts.blocks(Extents.content(manifest.get().getParts())));
    }
  }

  /**
   * Returns what a lasting copy of a directory holds. Scratch that is asked for by its own path is
   * made durable. Scratch further down is left out: it is large, and may have expired.
   */
  Directory lasting(Namespace tree, TreePath path, Directory directory) throws IOException {
    if (!tree.isScratch(path)) {
      return Imports.withoutScratch(directory);
    }
    admission.admit(Layouts.blocks(directory.contents().tree()));
    return directory;
  }
}
