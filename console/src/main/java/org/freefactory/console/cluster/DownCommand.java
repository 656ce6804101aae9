package org.freefactory.console.cluster;

import java.io.IOException;
import org.freefactory.console.Action;
import org.freefactory.console.Clusters;
import org.freefactory.console.Console;
import picocli.CommandLine.Command;

/** {@code ff down}. */
@Command(
    name = "down",
    description = "Stop the one-machine cluster and its jobs. The data stays.",
    footerHeading = "%nExamples:%n",
    footer = {"  ff down", "  FF_HOME=/data/trial ff down"})
final class DownCommand implements Action {
  @Override
  public void run(Console console) throws IOException, InterruptedException {
    boolean ran = new Clusters(System.getenv(), console::note).local().down();
    console.note("The one-machine cluster " + (ran ? "has stopped" : "was not running"));
  }
}
