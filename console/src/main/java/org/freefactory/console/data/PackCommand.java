package org.freefactory.console.data;

import java.io.IOException;
import org.freefactory.blocks.Storage;
import org.freefactory.console.Console;
import org.freefactory.console.Progress;
import org.freefactory.console.Words;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.NameConflictException;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.transfer.Repack;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "pack",
    description = {
      "Cut a directory's files into blocks as 'ff put' would, and print its key.",
      "Bytes, owners, modes and times stay. For a key, this only prints the packed key."
    },
    footerHeading = "%nExamples:%n",
    footer = {"  ff hadoop fs -put ./reads /data/reads", "  ff pack /data/reads"})
final class PackCommand implements KeepAction {
  @Parameters(paramLabel = "PATH", description = "A path, keep:// URI or key.")
  String directory;

  @Override
  public String subject() {
    return directory;
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    TreePath path = keep.resolve(directory);
    if (!(console.showingTime("Listing", new Place(keep, path)::read) instanceof Tree tree)) {
      throw new IOException("Cannot pack " + Words.uri(keep, path) + ": it is not a directory");
    }
    Storage storage = console.showingTime("Checking", () -> storage(keep, path));
    Tree packed;
    try (Progress progress = console.progress("Packing", Progress.Unit.BYTES)) {
      packed = new Repack(keep.blocks(), storage, progress::update).of(tree);
    }
    Key before = Manifest.keyOf(tree);
    if (Manifest.keyOf(packed).equals(before)) {
      console.note(Words.uri(keep, path) + " is already packed.");
    } else if (KeepPaths.keyOf(path).isPresent()) {
      console.note(Lifetimes.ofUnnamedKey(keep));
    } else if (console.showingTime("Committing", () -> replace(path, packed, before, keep)) > 0) {
      console.note("Earlier versions keep their blocks; 'ff name policy' can let them go.");
    }
    console.println(console.showingTime("Storing", () -> keep.store(packed)));
  }

  /** Files will share blocks, so each block gets the most copies that any file asks for. */
  private static Storage storage(Keep keep, TreePath path) throws IOException {
    int copies = keep.blocks().roster().copies();
    for (Entries entries = Entries.below(keep, path); entries.hasNext(); ) {
      Entry entry = entries.next();
      if (entry.isOpen()) {
        throw new IOException(
            "Cannot pack while " + Words.uri(keep, entry.path()) + " is being written");
      }
      copies = Math.max(copies, entry.copies());
    }
    return keep.storage(copies);
  }

  /** Returns the number of the version that this added, or 0. */
  private static int replace(TreePath path, Tree packed, Key before, Keep keep) throws IOException {
    try {
      return keep.relayout(path, packed, before);
    } catch (NameConflictException e) {
      throw new IOException(
          e.getMessage() + "\nIt changed during packing and was left alone. Pack it again.", e);
    }
  }
}
