package org.freefactory.console.data;

import java.io.IOException;
import org.freefactory.console.Console;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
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
      fetching.fetch(
          console.showingTime("Listing", () -> keep.readWithAttributes(path)),
          local.path(),
          keep,
          console);
    } else {
      fetching.fetch(entry, local, keep, console);
    }
  }
}
