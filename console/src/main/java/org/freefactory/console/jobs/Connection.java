package org.freefactory.console.jobs;

import java.io.Closeable;
import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.ClusterNames;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.job.JobId;
import org.freefactory.job.JobRecord;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import org.freefactory.submit.JobClient;
import org.freefactory.text.Printable;

/**
 * A command's links to Keep and, once it needs one, to YARN.
 *
 * @param cluster as {@code --cluster} named it; empty for the user's own
 */
record Connection(Console console, String cluster, Keep keep, JobClient client)
    implements Closeable {
  static Connection open(
      Console console, String cluster, Configuration storage, JobClient.YarnSource yarn)
      throws IOException {
    Keep keep = Keep.connect(storage);
    return new Connection(console, cluster, keep, new JobClient(keep, yarn));
  }

  /** Reads a path on the job's cluster, whose URIs may have its name. */
  TreePath resolve(String text) {
    if (cluster.isEmpty() || !text.startsWith("keep:/")) {
      return keep.resolve(text);
    }
    if (!ClusterNames.inUri(text).equals(cluster)) {
      throw new MisuseException(
          "%s is not on the job's cluster, %s"
              .formatted(Printable.of(text), Printable.of(cluster)));
    }
    return keep.resolve(
        "keep:///" + text.substring(("keep://" + cluster).length()).replaceFirst("^/", ""));
  }

  /** Names a job as a command line has to. */
  String words(JobId id) {
    return cluster.isEmpty() ? id.text() : id + " --cluster " + Printable.of(cluster);
  }

  JobRecord job(String owner, JobId id) {
    return new JobRecord(keep, owner, id);
  }

  JobRecord job(JobId id) {
    return new JobRecord(keep, id);
  }

  @Override
  public void close() throws IOException {
    try (keep) {
      client.close();
    }
  }
}
