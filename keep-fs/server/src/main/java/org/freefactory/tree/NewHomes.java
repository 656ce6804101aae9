package org.freefactory.tree;

import static org.freefactory.keep.KeepPaths.HOMES;

import java.io.IOException;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.Graft;
import org.freefactory.keep.wire.Create;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.ModeOrigin;
import org.freefactory.keep.wire.Rename;
import org.freefactory.manifest.TreePath;

/** Closes a new directory in {@code /user} as part of the edit that makes it. */
public final class NewHomes {
  public static final int MODE = 0700;

  private NewHomes() {}

  static Outcome close(Namespace before, Object change, Outcome made) throws IOException {
    TreePath path = destination(change);
    if (!path.startsWith(HOMES) || path.equals(HOMES)) {
      return made;
    }
    TreePath home = path.prefix(HOMES.depth() + 1);
    if (!(made.next().find(home) instanceof Directory directory)
        || (before.find(home) instanceof Directory old && old.id() == directory.id())) {
      return made;
    }
    Attributes closed = directory.attributes().withMode(MODE).withModeOrigin(ModeOrigin.SET);
    return new Outcome(
        made.next().update(home, directory.withAttributes(closed)), made.result(), made.removed());
  }

  /** Returns where a change adds something, or else the root. A renamed home is not new. */
  private static TreePath destination(Object change) throws IOException {
    if (change instanceof Rename rename) {
      TreePath source = KeepPaths.parse(rename.getSource());
      TreePath target = KeepPaths.parse(rename.getTarget());
      if (source.isRoot() || source.parent().equals(HOMES)) {
        return TreePath.ROOT;
      }
      return target.equals(HOMES) ? HOMES.child(source.name()) : target;
    }
    return change instanceof MakeDirectory || change instanceof Create || change instanceof Graft
        ? KeepPaths.parse(Edits.pathOf(change).orElseThrow())
        : TreePath.ROOT;
  }
}
