package org.freefactory.controller;

import static org.freefactory.keep.KeepPaths.HOMES;

import java.io.IOException;
import java.util.Optional;
import java.util.function.BiConsumer;
import org.freefactory.access.Identity;
import org.freefactory.journal.Ledger;
import org.freefactory.journal.Plan;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Create;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Attributes;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Edits;

/**
 * Gives each new directory in {@code /user} mode 700. It does so by ordinary edits, so that the
 * rules by which a journal is replayed know nothing of homes.
 */
final class HomeDirectories {
  private static final int MODE = 0700;

  private final Ledger ledger;
  private final BiConsumer<Identity, Object> audit;

  HomeDirectories(Ledger ledger, BiConsumer<Identity, Object> audit) {
    this.ledger = ledger;
    this.audit = audit;
  }

  /**
   * Makes the home that a request needs, if it is the caller's own or a superuser would make it.
   *
   * @return a home that is still missing, and that the request itself may make; see {@link #close}
   */
  Optional<TreePath> prepare(Identity caller, Object request) throws IOException {
    if (request instanceof Rename rename) {
      return arrivingHome(rename);
    }
    if (!(request instanceof MakeDirectory
        || request instanceof Create
        || request instanceof PutRequest)) {
      return Optional.empty();
    }
    TreePath path = KeepPaths.parse(Edits.pathOf(request).orElseThrow());
    Optional<TreePath> missing = missingHome(path);
    if (missing.isEmpty()) {
      return missing;
    }
    TreePath home = missing.get();
    boolean needed = path.depth() > home.depth() || request instanceof MakeDirectory;
    if (!needed
        || !(caller.isSuperuser() ? makesParents(request) : home.name().equals(caller.user()))) {
      return missing;
    }
    make(HOMES, ledger.tree().root().attributes().owner(), Attributes.DIRECTORY_MODE);
    audit.accept(caller, make(home, caller.user(), MODE));
    return Optional.empty();
  }

  /** Closes a home that a rename, a copy or another user's edit has just made. */
  void close(Identity caller, TreePath home) throws IOException {
    if (ledger.tree().find(home) instanceof Directory made && made.attributes().mode() != MODE) {
      SetMetadata change =
          SetMetadata.newBuilder().setPath(KeepPaths.absolute(home)).setMode(MODE).build();
      ledger.commit(null, caller.user(), (tree, author) -> Plan.of(change));
      audit.accept(caller, change);
    }
  }

  private static boolean makesParents(Object request) {
    return request instanceof MakeDirectory directory
        ? directory.getParents()
        : !(request instanceof Create file) || file.getParents();
  }

  /** A home that only changes its name is not new. */
  private Optional<TreePath> arrivingHome(Rename rename) throws IOException {
    TreePath source = KeepPaths.parse(rename.getSource());
    TreePath target = KeepPaths.parse(rename.getTarget());
    return source.isRoot() || source.parent().equals(HOMES)
        ? Optional.empty()
        : missingHome(target.equals(HOMES) ? HOMES.child(source.name()) : target);
  }

  private Optional<TreePath> missingHome(TreePath path) throws IOException {
    if (!path.startsWith(HOMES) || path.equals(HOMES)) {
      return Optional.empty();
    }
    TreePath home = path.prefix(HOMES.depth() + 1);
    return ledger.tree().find(home) == null ? Optional.of(home) : Optional.empty();
  }

  private MakeDirectory make(TreePath path, String owner, int mode) throws IOException {
    MakeDirectory change = new MakeDirectory(KeepPaths.absolute(path), mode, false, -1, false);
    ledger.commit(null, owner, (tree, author) -> Plan.of(change));
    return change;
  }
}
