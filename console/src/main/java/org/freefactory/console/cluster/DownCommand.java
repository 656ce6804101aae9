package org.freefactory.console.cluster;

import java.io.IOException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.util.Daemon;
import org.freefactory.console.Action;
import org.freefactory.console.Clusters;
import org.freefactory.console.Console;
import org.freefactory.keep.Keep;
import org.freefactory.local.LocalCluster;
import org.freefactory.rpc.RpcSettings;
import picocli.CommandLine.Command;

/** {@code ff down}. */
@Command(
    name = "down",
    description = "Stop the one-machine cluster and its jobs. The data stays.",
    footerHeading = "%nExamples:%n",
    footer = {"  ff down", "  FF_HOME=/data/trial ff down"})
final class DownCommand implements Action {
  /** A cluster in any state must still stop. */
  private static final int REFRESH_SECONDS = 30;

  private static final String NOT_REFRESHED = "Cannot refresh the tree's recovery copy: ";

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    LocalCluster local = new Clusters(System.getenv(), console::note).local();
    FutureTask<Boolean> refresh = new FutureTask<>(() -> refreshRecoveryCopy(local));
    new Daemon(refresh).start();
    try {
      refresh.get(REFRESH_SECONDS, TimeUnit.SECONDS);
    } catch (ExecutionException e) {
      console.note(NOT_REFRESHED + ExceptionUtils.getRootCause(e).getMessage());
    } catch (TimeoutException e) {
      console.note(NOT_REFRESHED + "it took over " + REFRESH_SECONDS + " seconds");
    }
    boolean ran = local.down();
    console.note("The one-machine cluster " + (ran ? "has stopped" : "was not running"));
  }

  /** Returns false if there is no controller to ask. */
  private static boolean refreshRecoveryCopy(LocalCluster local) throws IOException {
    if (!local.state().controller()) {
      return false;
    }
    Configuration configuration = Console.adopt(local.configuration().load());
    configuration.set(RpcSettings.PATIENCE.name(), "5s");
    try (Keep keep = Keep.connect(configuration)) {
      keep.archive().refreshCopyInBlocks();
    }
    return true;
  }
}
