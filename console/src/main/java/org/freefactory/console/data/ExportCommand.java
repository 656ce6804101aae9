package org.freefactory.console.data;

import java.io.IOException;
import java.nio.file.Files;
import org.freefactory.console.Console;
import org.freefactory.console.Words;
import org.freefactory.keep.Keep;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "export",
    description = {
      "Save the whole tree in a local file, for 'ff name import'.",
      "It has every directory, version, snapshot and attribute, but not the bytes of files."
    },
    footerHeading = "%nExamples:%n",
    footer = "  ff name export tree.zip")
final class ExportCommand implements KeepAction {
  @Parameters(
      paramLabel = "FILE",
      converter = LocalArgument.Converter.class,
      description = "The file to make or replace.")
  LocalArgument file;

  @Override
  public void run(Keep keep, Console console) throws IOException {
    console.showingTime(
        "Exporting",
        () -> {
          keep.archive().exportTo(file.path());
          return file;
        });
    console.note("Exported the tree: " + Words.bytes(Files.size(file.path())) + ".");
  }
}
