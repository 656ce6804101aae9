package org.freefactory.console;

import java.io.IOException;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;

/** Finds the cluster that a command works on. */
@FunctionalInterface
public interface ClusterSource {
  /** How much of a cluster has to be running. */
  enum Need {
    STORAGE,
    JOBS
  }

  /** Returns the configuration of a cluster that meets the need, and explains any wait in notes. */
  Configuration find(Need need, Consumer<String> notes) throws IOException, InterruptedException;
}
