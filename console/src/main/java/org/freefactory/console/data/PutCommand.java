package org.freefactory.console.data;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.Optional;
import org.freefactory.blocks.Storage;
import org.freefactory.blocks.Traffic;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Progress;
import org.freefactory.console.Words;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.NameConflictException;
import org.freefactory.keep.Names;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.transfer.LocalTree;
import org.freefactory.transfer.Upload;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "put",
    description = {
      "Store a local folder or file, and print its key.",
      "The paths that remain in a name keep the tags, ACLs, grants and modes that were set in Keep.",
      "Symbolic links are followed. Blocks that the cluster has are not sent again."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff put ./reads reads      keep it, as the next version of the name 'reads'",
      "  ff put lane9.fq reads/    add one file to that name",
      "  ff put genome.fa          only get a key, for use within the grace period"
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
      description =
          "The directory in Keep that will hold it, in place of what it held. With NAME/ or NAME/FILE, a file is added to the others.")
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

  @Option(
      names = {"-f", "--force"},
      description =
          "Let an empty folder or subfolder, or a single file, replace the files in NAME.")
  boolean force;

  private @Nullable Key seen;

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
    LocalTree files = LocalTree.walk(local.path());
    PutFaults faults = new PutFaults(keep, files);
    if (name == null) {
      faults.report();
      console.println(keep.store(upload(files, keep, console).tree()));
      console.note(Lifetimes.ofUnnamedKey(keep));
      return;
    }
    Optional<String> single = files.singleFile();
    Optional<FileTarget> target =
        single.isPresent() ? FileTarget.of(keep, single.get(), name) : Optional.empty();
    if (target.isPresent()) {
      add(files, target.get(), faults, keep, console);
    } else {
      replace(files, keep.resolve(name), faults, keep, console);
    }
  }

  private void add(LocalTree files, FileTarget target, PutFaults faults, Keep keep, Console console)
      throws IOException {
    TreePath path = target.path();
    if (!target.versioned() || faults.passes(() -> keep.keyToReplace(path.parent()))) {
      faults.checkAdding(path, target.versioned());
    }
    faults.report();
    AttributedTree stored = upload(files, keep, console);
    Tree.File file = stored.tree().files().get(0);
    FileAttributes attributes = requireNonNull(stored.attributes().get(file.path()));
    if (target.versioned()) {
      Names.Added added = keep.names().putFile(path, file.content(), attributes);
      console.println(added.key());
      console.note(
          "Stored " + Words.uri(keep, path) + ". " + Words.version(keep, path, added.version()));
      return;
    }
    if (keep.find(path).isPresent()) {
      keep.rewrite(path, file.content(), null);
    } else {
      keep.graft(
          path,
          file.content(),
          new CreateOptions(
              attributes.mode(),
              0,
              Locator.MAX_SIZE,
              CreateOptions.Existing.FAIL,
              CreateOptions.Parents.CREATE));
    }
    keep.edit(
        new SetMetadata(
            KeepPaths.absolute(path), null, null, -1, attributes.modified().toEpochMilli(), -1L));
    console.println(keep.store(stored.tree()));
    console.note("Stored " + Words.uri(keep, path) + ". It is in no name, so it has no versions.");
  }

  private void replace(LocalTree files, TreePath path, PutFaults faults, Keep keep, Console console)
      throws IOException {
    if (faults.passes(() -> seen = keep.keyToReplace(path))) {
      faults.checkReplacing(path, force);
      if (seen != null && !force) {
        faults.checkUnintendedRemovals(path);
        if (requireNonNull(name).endsWith("/")) {
          faults.checkNothingRemoved(path);
        }
      }
    }
    faults.report();
    int removed = seen == null ? 0 : faults.removedFrom(path).size();
    AttributedTree stored = upload(files, keep, console);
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
    Key key = Manifest.keyOf(stored.tree());
    console.println(key);
    console.note(
        Words.version(keep, path, version)
            + (seen == null ? "" : " What it held before is in its history."));
    if (removed > 0) {
      console.note(
          "This removed %s. To undo it: ff name set %s %s --if %s"
              .formatted(Words.count(removed, "file"), Words.uri(keep, path), seen, key));
    }
  }

  private AttributedTree upload(LocalTree files, Keep keep, Console console) throws IOException {
    AttributedTree stored;
    try (Progress progress = console.progress("Storing", Progress.Unit.BYTES)) {
      stored = new Upload(keep.blocks(), storage(), progress::update).store(files);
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
