package org.freefactory.controller;

import static org.freefactory.keep.KeepPaths.HOMES;

import java.io.IOException;
import java.util.function.BiConsumer;
import org.freefactory.access.Identity;
import org.freefactory.journal.Ledger;
import org.freefactory.journal.Plan;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Create;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Attributes;
import org.freefactory.tree.Edits;
import org.freefactory.tree.NewHomes;

/** Makes a home on its first use. {@link NewHomes} closes those that other edits make. */
final class HomeDirectories {
  private final Ledger ledger;
  private final BiConsumer<Identity, Object> audit;

  HomeDirectories(Ledger ledger, BiConsumer<Identity, Object> audit) {
    this.ledger = ledger;
    this.audit = audit;
  }

  /**
   * Makes the home that a request needs, if it is the caller's own or a superuser would make it.
   */
  void prepare(Identity caller, Object request) throws IOException {
    if (!(request instanceof MakeDirectory
        || request instanceof Create
        || request instanceof PutRequest)) {
      return;
    }
    TreePath path = KeepPaths.parse(Edits.pathOf(request).orElseThrow());
    if (!path.startsWith(HOMES) || path.equals(HOMES)) {
      return;
    }
    TreePath home = path.prefix(HOMES.depth() + 1);
    if ((path.depth() > home.depth() || request instanceof MakeDirectory)
        && (caller.isSuperuser() ? makesParents(request) : home.name().equals(caller.user()))
        && ledger.tree().find(home) == null) {
      make(HOMES, ledger.tree().root().attributes().owner(), Attributes.DIRECTORY_MODE);
      audit.accept(caller, make(home, caller.user(), NewHomes.MODE));
    }
  }

  private static boolean makesParents(Object request) {
    return request instanceof MakeDirectory directory
        ? directory.getParents()
        : !(request instanceof Create file) || file.getParents();
  }

  private MakeDirectory make(TreePath path, String owner, int mode) throws IOException {
    MakeDirectory change = new MakeDirectory(KeepPaths.absolute(path), mode, false, -1, false);
    ledger.commit(null, owner, (tree, author) -> Plan.of(change));
    return change;
  }
}
