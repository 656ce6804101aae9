package org.freefactory.worker;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.yarn.api.ApplicationConstants.Environment;
import org.freefactory.job.JobId;
import org.freefactory.job.wire.Launch;
import org.freefactory.launch.Launches;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a worker's container runs. */
public final class WorkerMain {
  private static final Logger LOG = LoggerFactory.getLogger(WorkerMain.class);

  private WorkerMain() {}

  /** Always exits by itself, since a function may have left threads running. */
  public static void main(String[] arguments) {

    int status = 1;
    try {
      Launch launch = Launches.received();
      Configuration configuration = Launches.configuration(launch);
      UserGroupInformation.setConfiguration(configuration);
      // All of a job's containers on a node share these directories, and YARN deletes them.
      String jobDirectories = requireNonNull(System.getenv(Environment.LOCAL_DIRS.key()));
      Workplace workplace =
          new Workplace(
              configuration,
              new JobId(launch.getJob()),
              launch.getInvitation(),
              Path.of("").toAbsolutePath(),
              Path.of(jobDirectories.split(",", 2)[0]));
      StandardStreams.divert();
      Worker worker =
          new Worker(requireNonNull(System.getenv(Environment.CONTAINER_ID.key())), workplace);
      Runtime.getRuntime().addShutdownHook(new Thread(worker::end));
      worker.run();
      status = 0;
    } catch (Exception | Error e) {
      LOG.error("The worker failed", e);
    } finally {
      System.exit(status);
    }
  }
}
