package org.freefactory.local;

import java.io.IOException;
import java.util.Arrays;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;

/**
 * Runs MapReduce's ApplicationMaster with its ports guarded as the cluster's own are. Left alone,
 * it listens on every interface, and has no setting for that.
 */
public final class GuardedMasterMain {
  private GuardedMasterMain() {}

  /** Takes the master's class and its arguments. */
  public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
    GuardedSelectorProvider.install(new ConnectionGuard(Set.of(), Set.of()));
    Configuration.addDefaultResource("org/freefactory/local/mapreduce-master.xml");
    Class.forName(arguments[0])
        .getMethod("main", String[].class)
        .invoke(null, (Object) Arrays.copyOfRange(arguments, 1, arguments.length));
  }
}
