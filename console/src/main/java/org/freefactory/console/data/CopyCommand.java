package org.freefactory.console.data;

import java.io.IOException;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.console.Console;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "copy",
    description = {
      "Copy a directory or file. Within a cluster no data moves, and no space is used.",
      "Between clusters the key stays the same, and only missing blocks are sent: to resume, run"
          + " it again."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff copy reads trial/reads",
      "  ff copy reads/.snapshot/@1/lane1.fq rescued.fq",
      "  ff copy keep://lab/projects/reads reads"
    })
final class CopyCommand implements PlacesAction {
  @Parameters(index = "0", paramLabel = "SOURCE", description = "A path, keep:// URI or key.")
  String source;

  @Parameters(
      index = "1",
      paramLabel = "TARGET",
      description = "The path of the copy, which must not exist.")
  String target;

  @Override
  public void run(Places places, Console console) throws IOException {
    Place from = places.resolve(source);
    Place to = places.resolve(target);
    if (places.names().same(from.keep().cluster(), to.keep().cluster())) {
      try {
        console.showingTime(
            "Copying",
            () -> {
              Entry entry = to.keep().status(from.path(), Entry.Detail.CONTENT);
              if (entry.isDirectory()) {
                to.keep().copy(from.path(), to.path());
              } else {
                to.keep()
                    .graft(
                        to.path(), entry.content(), fileOptions(to.keep(), entry, entry.copies()));
              }
              return to;
            });
      } catch (IOException e) {
        throw Place.naming(to.keep(), e);
      }
    } else {
      copyBetweenClusters(from, to, console);
    }
  }

  private static void copyBetweenClusters(Place from, Place to, Console console)
      throws IOException {
    Entry entry = from.attempt(() -> from.keep().status(from.path(), Entry.Detail.CONTENT));
    AttributedTree original =
        entry.isDirectory()
            ? from.attempt(() -> from.keep().readWithAttributes(from.path()))
            : AttributedTree.of(Tree.holding(entry.content(), from.path()));
    refuseIfTaken(to);
    Tree copy = Imports.fetch(original.tree(), from.keep(), to.keep(), console);
    try {
      if (entry.isDirectory()) {
        to.keep().graft(to.path(), new AttributedTree(copy, original.attributes()));
      } else {
        to.keep()
            .graft(to.path(), copy.files().get(0).content(), fileOptions(from.keep(), entry, 0));
      }
    } catch (IOException e) {
      throw Place.naming(to.keep(), e);
    }
  }

  private static CreateOptions fileOptions(Keep source, Entry file, int copies) throws IOException {
    return new CreateOptions(
        modeOfCopy(source, file),
        copies,
        file.blockSize(),
        CreateOptions.Existing.FAIL,
        CreateOptions.Parents.CREATE);
  }

  /**
   * A file of a version or snapshot is copied no more open than the one at its path now. If there
   * is none, it may have been closed before it went, so the copy is private.
   */
  private static int modeOfCopy(Keep source, Entry file) throws IOException {
    TreePath path = file.path();
    int depth = path.names().indexOf(KeepPaths.SNAPSHOTS);
    if (depth < 0 || depth + 2 >= path.depth()) {
      return file.mode();
    }
    int now;
    try {
      now =
          source
              .find(path.prefix(depth).resolve(path.after(depth + 2)))
              .filter(present -> !present.isDirectory())
              .map(Entry::mode)
              .orElse(0);
    } catch (AccessControlException e) {
      now = 0;
    }
    int executeForReaders = (now & 0444) >> 2;
    return file.mode() & (0700 | now | executeForReaders);
  }

  /** The controller would too, but only after all the blocks had been sent. */
  private static void refuseIfTaken(Place target) throws IOException {
    if (KeepPaths.keyOf(target.path()).isPresent()) {
      throw new IOException("Cannot copy to " + target + ": keys are read-only");
    }
    if (target.attempt(() -> target.keep().find(target.path())).isPresent()) {
      throw new IOException("Already exists: " + target);
    }
  }
}
