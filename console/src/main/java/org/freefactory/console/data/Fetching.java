package org.freefactory.console.data;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.freefactory.console.Console;
import org.freefactory.console.Progress;
import org.freefactory.console.Words;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Entry;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.transfer.Download;
import org.freefactory.transfer.Existing;
import org.freefactory.transfer.LocalFileException;
import picocli.CommandLine.Option;

/** Writes stored files to the local disk, with the option that says whether to replace any. */
public final class Fetching {
  @Option(
      names = {"-f", "--force"},
      description = "Replace local files that have the same names.")
  boolean force;

  /** Writes one file into a directory, or under another name. */
  public void fetch(Entry file, LocalArgument local, Keep keep, Console console)
      throws IOException {
    if (local.isDirectory()) {
      fetch(alone(file, file.path().name()), local.path(), keep, console);
    } else if (Files.isSymbolicLink(local.path())) {
      // Such as /dev/stdout: neither replacing the link nor writing through it is surely meant.
      throw new IOException(
          "Cannot write "
              + Printable.of(local.path())
              + ": it is a symbolic link. Name the file itself, or use 'ff cat'.");
    } else {
      Path target = local.path();
      fetch(alone(file, target.getFileName().toString()), target.resolveSibling(""), keep, console);
    }
  }

  private static AttributedTree alone(Entry file, String name) {
    TreePath path = TreePath.of(name);
    Tree tree = Tree.holding(file.content(), path);
    return KeepPaths.keyOf(file.path()).isPresent()
        ? AttributedTree.of(tree)
        : new AttributedTree(tree, Map.of(path, new FileAttributes(file.mode(), file.modified())));
  }

  public void fetch(AttributedTree tree, Path directory, Keep keep, Console console)
      throws IOException {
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
