package org.freefactory.console.data;

import java.io.IOException;
import java.nio.file.Path;
import org.freefactory.console.Console;
import org.freefactory.console.Progress;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Keep;
import org.freefactory.transfer.Download;
import org.freefactory.transfer.Existing;
import org.freefactory.transfer.LocalFileException;
import picocli.CommandLine.Option;

/** Writes stored files to the local disk, with the option that says whether to replace any. */
final class Fetching {
  @Option(
      names = {"-f", "--force"},
      description = "Replace local files that have the same names.")
  boolean force;

  void fetch(AttributedTree tree, Path directory, Keep keep, Console console) throws IOException {
    Existing existing = force ? Existing.REPLACE : Existing.REFUSE;
    try (Progress progress = console.progress("Fetching", Progress.Unit.BYTES)) {
      new Download(keep.blocks(), existing, progress::update).fetch(tree, directory);
    } catch (LocalFileException e) {
      throw e.isFileInTheWay() && !force
          ? new IOException(e.getMessage() + "\nTo replace it, add --force.", e)
          : e;
    }
    console.note("Fetched " + Words.contents(tree.tree()) + ".");
  }
}
