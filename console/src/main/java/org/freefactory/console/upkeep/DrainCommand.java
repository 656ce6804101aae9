package org.freefactory.console.upkeep;

import java.io.IOException;
import org.freefactory.blocks.Server;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.health.Health;
import org.freefactory.health.wire.DrainReport;
import org.freefactory.keep.Keep;
import org.freefactory.text.Printable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "drain",
    description = {
      "Move all blocks off a block server, so that it can leave.",
      "It returns when the server is empty. If it is interrupted, the cluster carries on."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff drain keep-3             empty it; then stop it",
      "  ff drain keep-3 --forget    take the stopped server off the list"
    })
final class DrainCommand implements Action {
  @Parameters(paramLabel = "SERVER", description = "The server's id, as 'ff status' shows it.")
  String server;

  @Option(names = "--cancel", description = "Let the server take blocks again.")
  boolean cancel;

  @Option(names = "--forget", description = "Take a server that is gone for good off the list.")
  boolean forget;

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    if (cancel && forget) {
      throw new MisuseException("Give --cancel or --forget, not both");
    }
    if (!Server.isValidId(server)) {
      throw new MisuseException(
          "A server's id is " + Server.ID_RULE + ", not '" + Printable.of(server) + "'");
    }
    try (Keep keep = Keep.connect(console.configuration())) {
      console.note(Session.ask(keep, console, "Draining " + server, this::act));
    }
  }

  private String act(Health health) throws IOException {
    if (cancel) {
      health.undrain(server);
      return server + " takes blocks again.";
    }
    if (forget) {
      health.forget(server);
      return server + " is off the list. If it starts again, it joins as a new server.";
    }
    DrainReport report = health.drain(server);
    String next = "run 'ff drain " + server + " --forget'.";
    return report.getEmptied()
        ? server + " is empty. Stop it, then " + next
        : server + " does not answer, but no file needs it any more. If it is gone, " + next;
  }
}
