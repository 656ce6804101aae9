package org.freefactory.console.cluster;

import java.io.IOException;
import java.util.Optional;
import org.freefactory.console.Action;
import org.freefactory.console.Clusters;
import org.freefactory.console.Console;
import org.freefactory.console.ExitException;
import org.freefactory.local.ConfigurationDirectory;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;

/** {@code ff status}. */
@Command(
    name = "status",
    description = {
      "Show the cluster's servers: address, owner, rack, space, load and when last heard.",
      "It starts nothing. The exit code is 1 if no controller answers."
    },
    footerHeading = "%nExamples:%n",
    footer = {"  ff status", "  ff status --json | jq -r '.servers[]'"})
final class StatusCommand implements Action {
  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Override
  public void run(Console console) throws IOException {
    Clusters clusters = new Clusters(System.getenv(), console::note);
    Optional<ConfigurationDirectory> external = clusters.external();
    Status status =
        external.isPresent()
            ? Status.of(external.get(), console::note)
            : Status.of(clusters.local(), console::note);
    if (json) {
      console.printJson(status.toJson());
    } else {
      status.print(console);
    }
    if (status.controller() == null) {
      throw new ExitException(ExitCode.SOFTWARE);
    }
  }
}
