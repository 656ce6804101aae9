package org.freefactory.console.data;

import java.io.IOException;
import org.freefactory.console.Console;
import org.freefactory.keep.Keep;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "key",
    description = "Print the key that a directory has now.",
    footerHeading = "%nExamples:%n",
    footer = {"  ff key reads", "  ff key keep:///projects/cohort/2026"})
final class KeyCommand implements KeepAction {
  @Parameters(paramLabel = "PATH", description = "A path or keep:// URI, also one below a key.")
  String path;

  @Override
  public String subject() {
    return path;
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    console.println(console.showingTime("Storing", () -> keep.key(keep.resolve(path))));
  }
}
