package org.freefactory.job;

import java.time.Duration;
import java.util.List;
import org.freefactory.settings.Setting;

/** How jobs run on this cluster. A job takes them from its submitter. */
public final class JobSettings {
  public static final Setting<Integer> WORKER_MEMORY =
      Setting.number(
          "ff.job.worker.memory.mb",
          1024,
          256,
          "The megabytes of a worker and the commands that it runs, unless --memory is given.");

  public static final Setting<Integer> MASTER_MEMORY =
      Setting.number(
          "ff.job.master.memory.mb", 512, 256, "The megabytes of a job's ApplicationMaster.");

  public static final Setting<Integer> MAX_STEPS =
      Setting.number(
          "ff.job.max.steps",
          200_000,
          1,
          "The most steps in one job. Raise ff.job.master.memory.mb in proportion.");

  public static final Setting<Integer> MAX_PIECES =
      Setting.number(
          "ff.job.max.pieces",
          2_000_000,
          1,
          "The most pieces in one job's buckets; a piece is what one step wrote to one bucket. Each"
              + " million takes about 60 more of ff.job.master.memory.mb.");

  public static final Setting<Duration> SILENCE =
      Setting.duration(
          "ff.job.worker.silence", "30s", "How long a worker may go unheard and keep its steps.");

  public static final Setting<Duration> BACKUP_AFTER =
      Setting.duration(
          "ff.job.backup.after",
          "10s",
          "The least time that a slow step runs before an idle worker tries it too.");

  public static final Setting<Duration> RECORD_LIFE =
      Setting.duration(
          "ff.job.record.life",
          "30d",
          "How long a job's record is kept after the job has stopped, and with it an output that"
              + " has no name.");

  public static final Setting<List<String>> CLUSTERS =
      Setting.list(
          "ff.job.clusters",
          "",
          "The clusters that --cluster can send a job to, each as NAME=DIRECTORY: the local"
              + " directory with that cluster's Hadoop configuration.");

  public static final Setting<String> NODE_CACHE =
      Setting.text(
          "ff.job.node.cache",
          "/tmp",
          "A local directory on every node. Free Factory's own code is kept in a private directory"
              + " below it, so that a node fetches it once.");

  public static final Setting<Boolean> NAMESPACES =
      Setting.flag(
          "ff.job.namespaces",
          "true",
          "Whether commands run in a mount namespace, where the node allows it. Turn it off for commands that need a setuid program, such as sudo, on nodes where containers do not run as root.");

  public static final Setting<List<String>> REPOSITORIES =
      Setting.list(
          "ff.function.repositories",
          "",
          "The git repositories in which 'ff run NAME@REVISION' looks for NAME, in order.");

  public static final Setting<String> WEB_URL =
      Setting.text(
          "ff.web.url",
          "",
          "Where browsers reach the web console. YARN's tracking links lead there.");

  private JobSettings() {}
}
