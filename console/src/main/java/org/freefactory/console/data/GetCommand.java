package org.freefactory.console.data;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.freefactory.console.Console;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Entry;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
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

  @Mixin Fetching fetching;

  @Override
  public String subject() {
    return source;
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    TreePath path = keep.resolve(source);
    Entry entry = keep.status(path, Entry.Detail.CONTENT);
    if (entry.isDirectory()) {
      fetching.fetch(keep.readWithAttributes(path), local.path(), keep, console);
    } else if (local.isDirectory()) {
      fetching.fetch(alone(entry, path.name()), local.path(), keep, console);
    } else if (Files.isSymbolicLink(local.path())) {
      // Such as /dev/stdout: neither replacing the link nor writing through it is surely meant.
      throw new IOException(
          "Cannot write "
              + Printable.of(local.path())
              + ": it is a symbolic link. Name the file itself, or use 'ff cat'.");
    } else {
      Path file = local.path();
      fetching.fetch(
          alone(entry, file.getFileName().toString()), file.resolveSibling(""), keep, console);
    }
  }

  private static AttributedTree alone(Entry file, String name) {
    TreePath path = TreePath.of(name);
    Tree tree = Tree.holding(file.content(), path);
    return KeepPaths.keyOf(file.path()).isPresent()
        ? AttributedTree.of(tree)
        : new AttributedTree(tree, Map.of(path, new FileAttributes(file.mode(), file.modified())));
  }
}
