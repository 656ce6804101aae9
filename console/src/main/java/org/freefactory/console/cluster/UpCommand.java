package org.freefactory.console.cluster;

import java.io.IOException;
import org.freefactory.console.Action;
import org.freefactory.console.Clusters;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.local.LocalCluster;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code ff up}. */
@Command(
    name = "up",
    description = {
      "Start the one-machine cluster, or those of its processes that have died.",
      "Other commands start it when they need it. It remembers both options, and keeps its data"
          + " when they change."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff up",
      "  ff up --servers 1               one block server, and so one copy",
      "  ff up --servers 5 --separate    then try: kill $(cat $FF_HOME/run/keep-2.pid)"
    })
final class UpCommand implements Action {
  @Option(
      names = "--servers",
      paramLabel = "N",
      description = "The number of block servers; at first 3.")
  private @Nullable Integer servers;

  @Option(
      names = "--separate",
      negatable = true,
      description = "Give each server a process, with its pid file in FF_HOME/run.")
  private @Nullable Boolean separate;

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    if (servers != null && (servers < 1 || servers > LocalCluster.MAX_SERVERS)) {
      throw new MisuseException(
          "--servers must be from 1 to " + LocalCluster.MAX_SERVERS + ", not " + servers);
    }
    Clusters clusters = new Clusters(System.getenv(), console::note);
    if (clusters.external().isPresent()) {
      console.note("Other commands use the cluster in HADOOP_CONF_DIR, for as long as that is set");
    }
    LocalCluster local = clusters.local();
    local.up(servers, separate);
    Status.of(local, console::note).print(console);
  }
}
