package org.freefactory.console.data;

import java.io.IOException;
import java.time.Instant;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Words;
import org.freefactory.keep.Keep;
import org.freefactory.keep.garbage.ImportReport;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "import",
    description = {
      "Give a new, empty ZooKeeper the tree that belongs to the block servers.",
      "Start the controller and all block servers first."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff name import            the newest copy in the block store",
      "  ff name import tree.zip"
    })
final class ImportCommand implements KeepAction {
  @Parameters(
      arity = "0..1",
      paramLabel = "FILE",
      converter = LocalArgument.Converter.class,
      description = "A file from 'ff name export'.")
  @Nullable LocalArgument file;

  @Option(
      names = "--without",
      paramLabel = "SERVER",
      split = ",",
      description = "Go on without these block servers, and any newer copy that they have.")
  String[] without = {};

  @Override
  public void run(Keep keep, Console console) throws IOException {
    if (file != null && without.length > 0) {
      throw new MisuseException("Give a FILE or --without, not both");
    }
    ImportReport report =
        console.showingTime(
            "Importing",
            () ->
                file == null
                    ? keep.archive().importFromBlocks(without)
                    : keep.archive().importFrom(file.path()));
    console.println(
        "Imported the tree of "
            + Words.time(Instant.ofEpochMilli(report.getTaken()))
            + ": "
            + Words.count(report.getNames(), "name")
            + ", "
            + Words.count(report.getFiles(), "file")
            + ".");
    console.out().flush();
    report.getWarnings().forEach(warning -> console.note(Printable.of(warning)));
    console.note(
        "Later changes are not in it. Their keys can be named again until "
            + Words.time(Instant.ofEpochMilli(report.getSafeUntil()))
            + ", when garbage collection resumes.");
  }
}
