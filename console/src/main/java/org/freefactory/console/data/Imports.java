package org.freefactory.console.data;

import java.io.IOException;
import org.freefactory.blocks.ClusterNames;
import org.freefactory.blocks.Storage;
import org.freefactory.console.Console;
import org.freefactory.console.Progress;
import org.freefactory.console.Words;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.transfer.Import;

/** Brings a tree's blocks into a cluster, with progress and an account of how they came. */
public final class Imports {
  private Imports() {}

  /** Returns the tree as the target holds it. */
  static Tree fetch(Tree tree, Keep source, Keep target, Console console) throws IOException {
    return fetch(tree, source, target, Storage.DURABLE, console);
  }

  /** The same, for blocks of any class. */
  public static Tree fetch(Tree tree, Keep source, Keep target, Storage storage, Console console)
      throws IOException {
    Import.Result result;
    try (Progress progress = console.progress("Copying", Progress.Unit.BYTES)) {
      result = new Import(source.blocks(), target.blocks(), storage, progress::update).fetch(tree);
    }
    console.note(
        "%s: %s sent, %s already stored."
            .formatted(
                Words.contents(tree),
                Words.bytes(result.direct() + result.relayed() + result.cut() + result.excerpted()),
                Words.bytes(result.present())));
    if (result.relayed() > 0) {
      console.note(
          Words.bytes(result.relayed())
              + " passed through this machine, because the target's block servers could not fetch"
              + " from the source. They need a setting "
              + ClusterNames.setting("NAME")
              + " for it, and a route to its servers.");
    }
    if (result.excerpted() > 0) {
      console.note(
          "Some files share a block with others that were not asked for, so they were copied into new blocks, and the key differs.");
    }
    if (result.cut() > 0) {
      console.note(
          ("MD5 collision: the target has other bytes under a block's digest, so that block was"
                  + " cut in two. The files are intact, but their key is %s, not %s.")
              .formatted(Manifest.keyOf(result.tree()), Manifest.keyOf(tree)));
    }
    return result.tree();
  }
}
