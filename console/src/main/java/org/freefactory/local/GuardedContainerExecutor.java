package org.freefactory.local;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.MRJobConfig;
import org.apache.hadoop.yarn.server.nodemanager.DefaultContainerExecutor;

/**
 * Starts MapReduce's masters through {@link GuardedMasterMain}. The NodeManager does this, and not
 * a setting of the job, so that it holds whatever configuration the submitter has.
 */
public final class GuardedContainerExecutor extends DefaultContainerExecutor {
  private static final String MASTER = " " + MRJobConfig.APPLICATION_MASTER_CLASS;
  private static final String GUARDED =
      " " + GuardedSelectorProvider.JVM_OPTION + " " + GuardedMasterMain.class.getName() + MASTER;

  @Override
  @SuppressWarnings("NonApiType") // The signature is YARN's.
  public void writeLaunchEnv(
      OutputStream out,
      Map<String, String> environment,
      Map<Path, List<String>> resources,
      List<String> command,
      Path logs,
      String user,
      LinkedHashSet<String> ownVariables)
      throws IOException {
    List<String> guarded = command.stream().map(part -> part.replace(MASTER, GUARDED)).toList();
    Map<String, String> variables = new LinkedHashMap<>(environment);
    if (!guarded.equals(command)) {
      // The job may bring a Hadoop of its own, which then comes first.
      String jars = Home.at(java.nio.file.Path.of("")).plain().jars().classPath();
      variables.merge("CLASSPATH", jars, (own, ours) -> own + File.pathSeparator + ours);
    }
    super.writeLaunchEnv(out, variables, resources, guarded, logs, user, ownVariables);
  }
}
