package org.freefactory.journal;

import java.io.IOException;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.Edit;
import org.freefactory.keep.stored.Graft;
import org.freefactory.keep.wire.Concat;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.SetCopies;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.tree.Namespace;

/** Tells which edits may ask for more copies of blocks without renewing their times. */
final class Raises {
  private Raises() {}

  static boolean by(Edit edit, Namespace after) throws IOException {
    Object change = edit.getChange();
    if (change instanceof Rename rename) {
      return after.wishAround(KeepPaths.parse(rename.getTarget())).isPresent();
    }
    if (change instanceof Graft graft) {
      return after.wishAround(KeepPaths.parse(graft.getName())).isPresent();
    }
    if (change instanceof SetPolicy policy) {
      return policy.getCopies() > 0 || policy.getBudget() > 0;
    }
    return change instanceof SetCopies || change instanceof Concat;
  }
}
