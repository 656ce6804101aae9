package org.freefactory.console;

import java.io.IOException;
import picocli.AutoComplete;
import picocli.CommandLine.Command;

/** {@code ff completion}. */
@Command(
    name = "completion",
    description = "Print a script that has bash complete ff's commands and options.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  source <(ff completion)",
      "  ff completion > ~/.local/share/bash-completion/completions/ff"
    })
final class CompletionCommand implements Action {
  @Override
  public void run(Console console) throws IOException {
    console.println(AutoComplete.bash("ff", new RootCommand().parserFor()).stripTrailing());
  }
}
