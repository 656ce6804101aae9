package org.freefactory.console.data;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.freefactory.console.Console;
import org.freefactory.console.Progress;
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
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "get",
    description = {
      "Fetch a directory or file to the local disk, checking it against its MD5s.",
      "Times and modes come back too, unless SOURCE is a key, which has none."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff get reads ./reads              the contents of 'reads' into ./reads",
      "  ff get reads/lane1.fq .           one file into the working directory",
      "  ff get reads/.snapshot/@1 ./old   version 1"
    })
final class GetCommand implements KeepAction {
  @Parameters(index = "0", paramLabel = "SOURCE", description = "A path, keep:// URI or key.")
  String source;

  @Parameters(
      index = "1",
      paramLabel = "LOCAL",
      converter = LocalArgument.Converter.class,
      description = "The directory to fill or, for one file, the name to give it.")
  LocalArgument local;

  @Option(
      names = {"-f", "--force"},
      description = "Replace local files that have the same names.")
  boolean force;

  @Override
  public void run(Keep keep, Console console) throws IOException {
    TreePath path = keep.resolve(source);
    Entry entry = keep.status(path, Entry.Detail.CONTENT);
    if (entry.isDirectory()) {
      fetch(keep.readWithAttributes(path), local.path(), keep, console);
    } else if (local.isDirectory()) {
      fetch(alone(entry, path.name()), local.path(), keep, console);
    } else if (Files.isSymbolicLink(local.path())) {
      // Such as /dev/stdout: neither replacing the link nor writing through it is surely meant.
      throw new IOException(
          "Cannot write "
              + Printable.of(local.path())
              + ": it is a symbolic link. Name the file itself, or use 'ff cat'.");
    } else {
      Path file = local.path();
      fetch(alone(entry, file.getFileName().toString()), file.resolveSibling(""), keep, console);
    }
  }

  private static AttributedTree alone(Entry file, String name) {
    TreePath path = TreePath.of(name);
    Tree tree = Tree.holding(file.content(), path);
    return KeepPaths.keyOf(file.path()).isPresent()
        ? AttributedTree.of(tree)
        : new AttributedTree(tree, Map.of(path, new FileAttributes(file.mode(), file.modified())));
  }

  private void fetch(AttributedTree tree, Path directory, Keep keep, Console console)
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
