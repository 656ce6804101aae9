package org.freefactory.console.data;

import java.io.IOException;
import org.freefactory.blocks.Storage;
import org.freefactory.blocks.Traffic;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Progress;
import org.freefactory.console.Words;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Keep;
import org.freefactory.keep.NameConflictException;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.TreePath;
import org.freefactory.transfer.Upload;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "put",
    description = {
      "Store a local folder or file, and print its key.",
      "Symbolic links are followed. Blocks that the cluster has are not sent again."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff put ./reads reads      keep it, as the next version of the name 'reads'",
      "  ff put genome.fa          only get a key, for use within the grace period",
      "  ff copy KEY/genome.fa reads/genome.fa      then add that one file to a name"
    })
final class PutCommand implements KeepAction {
  @Parameters(
      index = "0",
      paramLabel = "LOCAL",
      converter = LocalArgument.Converter.class,
      description = "A folder, whose contents are stored, or a file.")
  LocalArgument local;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "NAME",
      description = "The directory in Keep that will hold it, in place of what it held.")
  @Nullable String name;

  @Option(
      names = "--scratch",
      description =
          "For trial data: one copy, not synced or repaired. Naming the key makes it durable.")
  boolean scratch;

  @Option(
      names = "--first-copy",
      description = "Return once each block has one copy on disk; the cluster makes the others.")
  boolean firstCopy;

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    if (scratch && name != null) {
      throw new MisuseException("--scratch takes no NAME, since what has a name is durable");
    }
    if (scratch && firstCopy) {
      throw new MisuseException("--scratch makes only one copy, so leave out --first-copy");
    }
    KeepAction.super.run(console);
  }

  @Override
  public @Nullable String subject() {
    return name;
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    if (name == null) {
      console.println(keep.store(upload(keep, console).tree()));
      console.note(Lifetimes.ofUnnamedKey(keep));
    } else {
      putNamed(keep.resolve(name), keep, console);
    }
  }

  private void putNamed(TreePath path, Keep keep, Console console) throws IOException {
    Key seen = keep.keyToReplace(path);
    AttributedTree stored = upload(keep, console);
    int version;
    try {
      version = keep.names().put(path, stored, seen);
    } catch (NameConflictException e) {
      throw new IOException(
          e.getMessage()
              + "\nIt changed during the upload and was left alone. Your files have the key "
              + keep.store(stored.tree())
              + "; put them again to replace it.",
          e);
    }
    console.println(Manifest.keyOf(stored.tree()));
    console.note(
        Words.version(keep, path, version)
            + (seen == null ? "" : " What it held before is in its history."));
  }

  private AttributedTree upload(Keep keep, Console console) throws IOException {
    AttributedTree stored;
    try (Progress progress = console.progress("Storing", Progress.Unit.BYTES)) {
      stored = new Upload(keep.blocks(), storage(), progress::update).store(local.path());
    }
    Traffic traffic = keep.blocks().traffic();
    console.note(
        Words.contents(stored.tree())
            + ": "
            + Words.bytes(traffic.sent())
            + " sent, "
            + Words.bytes(traffic.alreadyStored())
            + " already stored.");
    return stored;
  }

  private Storage storage() {
    if (scratch) {
      return Storage.SCRATCH;
    }
    return firstCopy ? Storage.DURABLE.firstCopyOnly() : Storage.DURABLE;
  }
}
