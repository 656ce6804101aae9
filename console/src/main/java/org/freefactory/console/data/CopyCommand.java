package org.freefactory.console.data;

import java.io.IOException;
import org.freefactory.console.Console;
import org.freefactory.keep.Keep;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "copy",
    description =
        "Copy a directory or file within the cluster. No data moves, and no space is used.",
    footerHeading = "%nExamples:%n",
    footer = {"  ff copy reads trial/reads", "  ff copy reads/.snapshot/@1/lane1.fq rescued.fq"})
final class CopyCommand implements KeepAction {
  @Parameters(index = "0", paramLabel = "SOURCE", description = "A path, keep:// URI or key.")
  String source;

  @Parameters(
      index = "1",
      paramLabel = "TARGET",
      description = "The path of the copy, which must not exist.")
  String target;

  @Override
  public void run(Keep keep, Console console) throws IOException {
    keep.copy(keep.resolve(source), keep.resolve(target));
  }
}
