package org.freefactory.console.checkpoints;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.IOUtils;
import org.freefactory.checkpoint.Save;
import org.freefactory.checkpoint.SaveOptions;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Progress;
import org.freefactory.console.Words;
import org.freefactory.console.data.KeepAction;
import org.freefactory.console.data.LocalArgument;
import org.freefactory.console.data.PutFaults;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.transfer.LocalSpool;
import org.freefactory.transfer.LocalTree;
import org.freefactory.transfer.Traversal;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.Spec;

@Command(
    name = "save",
    customSynopsis = "ff checkpoint save [OPTIONS] (FILE NAME | NAME -- COMMAND...)",
    description = {
      "Add a version to a name, and print its number. A reader sees all of it, or the one before.",
      "Only chunks that the last version lacks are stored."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff checkpoint save state.bin run --keep replace",
      "  ff checkpoint save run -- dump-state --all    its output, if it succeeds",
      "  ff checkpoint save state.bin app/rank3 --of 8 --keep 2    one process of eight"
    })
final class SaveCommand implements KeepAction {
  /** What a pipe's bytes are called in their version. */
  private static final String PIPED = "image";

  private static final int BUFFER = 1 << 20;

  @Parameters(
      index = "0",
      paramLabel = "FILE",
      converter = LocalArgument.Converter.class,
      description = "A file, a directory, a named pipe, or - for standard input.")
  LocalArgument local;

  @Parameters(index = "1", paramLabel = "NAME", description = "The directory in Keep to hold it.")
  String name;

  @Parameters(
      index = "2..*",
      paramLabel = "COMMAND",
      description =
          "In place of FILE, after --: a program whose output is saved only if it succeeds.")
  List<String> command = new ArrayList<>();

  @Option(
      names = {"-f", "--force"},
      description = "Save even an empty stream, or a directory that has no files.")
  boolean force;

  @Option(
      names = "--spool",
      description = "Copy a stream to the local disk first, so that its writer is done sooner.")
  boolean spool;

  @Mixin Saving saving;
  @Spec CommandSpec spec;

  private @Nullable InputStream spooled;

  @Override
  public String subject() {
    return name;
  }

  /** The writer of a pipe is released before the cluster has even been asked. */
  @Override
  public void run(Console console) throws IOException, InterruptedException {
    takeCommand();
    SaveOptions checked = saving.options();
    if (checked.members() > 0 && !name.contains("/")) {
      throw new MisuseException(
          "A set needs a directory of its own, as in app/" + Printable.of(name));
    }
    if (!spool) {
      KeepAction.super.run(console);
      return;
    }
    if (!isPipe()) {
      throw new MisuseException("--spool is for a pipe; a file is on the local disk already");
    }
    try (FileChannel file = LocalSpool.open()) {
      try (InputStream pipe = pipe(console)) {
        IOUtils.copyLarge(pipe, Channels.newOutputStream(file), new byte[BUFFER]);
      }
      spooled = Channels.newInputStream(file.position(0));
      KeepAction.super.run(console);
    }
  }

  /**
   * Picocli fills the parameters in order, so with a command each holds the word meant for the
   * next.
   */
  private void takeCommand() {
    ParseResult parsed = spec.commandLine().getParseResult();
    List<String> words = parsed.originalArgs();
    List<String> afterDashes =
        words.contains("--") ? words.subList(words.indexOf("--") + 1, words.size()) : List.of();
    if (afterDashes.size() == command.size() + 1) {
      name = spec.positionalParameters().get(0).originalStringValues().get(0);
      command = afterDashes;
    } else if (!command.isEmpty()) {
      throw new MisuseException("Give either FILE NAME, or NAME -- COMMAND");
    }
  }

  private boolean isStandardInput() {
    return local.path().toString().equals("-");
  }

  private boolean isPipe() throws IOException {
    return !command.isEmpty()
        || isStandardInput()
        || (Files.exists(local.path())
            && Files.readAttributes(local.path(), BasicFileAttributes.class).isOther());
  }

  private InputStream pipe(Console console) throws IOException {
    if (!command.isEmpty()) {
      return CommandOutput.start(command);
    }
    return isStandardInput() ? console.in() : new FileInputStream(local.path().toFile());
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    TreePath path = keep.resolve(name);
    LocalTree files = isPipe() ? null : LocalTree.walk(local.path());
    if (files != null) {
      PutFaults faults = new PutFaults(keep, files);
      if (faults.passes(() -> keep.keyToReplace(path))) {
        faults.checkReplacing(path, force);
      }
      faults.report();
    }
    Save save = Save.begin(keep, path, saving.options());
    int number;
    try (Progress progress = console.progress("Saving", Progress.Unit.BYTES)) {
      number = files == null ? savePipe(save, progress, console) : saveFiles(files, save, progress);
    }
    console.println(number);
    console.note(
        "%s is at version %s, with %s new."
            .formatted(Words.uri(keep, path), number, Words.bytes(save.newBytes())));
  }

  private static int saveFiles(LocalTree files, Save save, Progress progress) throws IOException {
    new Traversal(files).copyTo(save::file, progress::update);
    return save.commit(files.attributes(), files.singleFile().orElse(""));
  }

  private int savePipe(Save save, Progress progress, Console console) throws IOException {
    TreePath file = TreePath.of(PIPED);
    OutputStream out = save.file(file);
    long size = 0;
    try (InputStream in = spooled == null ? pipe(console) : spooled) {
      byte[] buffer = new byte[BUFFER];
      for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
        out.write(buffer, 0, count);
        size += count;
        progress.advance(count);
      }
    }
    if (size == 0 && !force) {
      throw new IOException(
          "The stream was empty, so nothing was saved. To save it all the same, add --force.");
    }
    if (command.isEmpty()) {
      save.markUnconfirmed();
    }
    return save.commit(Map.of(file, new FileAttributes(0600, Instant.now())), PIPED);
  }
}
