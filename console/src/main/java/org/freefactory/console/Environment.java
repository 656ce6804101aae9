package org.freefactory.console;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.util.Shell;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.freefactory.keep.wire.StatusRequest;
import org.freefactory.launch.HidingLoader;
import org.freefactory.rpc.Codec;
import org.freefactory.threads.Preload;

/** Finds the cluster that this process's variables choose, and makes it the process's own. */
final class Environment implements ClusterSource {
  private volatile boolean used;

  @Override
  public Configuration find(Need need, Consumer<String> notes)
      throws IOException, InterruptedException {
    used = true;
    // SLF4J complains of what one thread logs while another starts it.
    Logging.start();
    Preload libraries = Preload.start(Environment::loadLibraries);
    Configuration configuration = new Clusters(System.getenv(), notes).ready(need).load();
    configuration.setClassLoader(HidingLoader.withoutMapReduce(configuration.getClassLoader()));
    // Hadoop's own classes make configurations too, and look for the site files there.
    Thread.currentThread().setContextClassLoader(configuration.getClassLoader());
    Clusters.tokenUser(configuration, System.getenv())
        .ifPresent(user -> System.setProperty(Clusters.USER, user));
    if (!UserGroupInformation.isInitialized()) {
      // Left to itself, it would parse the same files again.
      UserGroupInformation.setConfiguration(configuration);
    }
    libraries.await();
    return need == Need.JOBS ? new YarnConfiguration(configuration) : configuration;
  }

  private static void loadLibraries() {
    try {
      // Hadoop's Shell runs a program when it is first used, for whatever purpose.
      MethodHandles.publicLookup().ensureInitialized(Shell.class);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
    Codec.of(StatusRequest.class);
  }

  /** Tells whether the command has asked for a cluster. */
  boolean wasUsed() {
    return used;
  }
}
