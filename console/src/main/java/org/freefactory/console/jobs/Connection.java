package org.freefactory.console.jobs;

import java.io.Closeable;
import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.console.Console;
import org.freefactory.job.JobId;
import org.freefactory.job.JobRecord;
import org.freefactory.keep.Keep;
import org.freefactory.submit.JobClient;

/** A command's links to Keep and, once it needs one, to YARN. */
record Connection(Console console, Keep keep, JobClient client) implements Closeable {
  /** For commands that may get by on the records alone. */
  static Connection open(Console console) throws IOException, InterruptedException {
    Keep keep = Keep.connect(console.configuration());
    return new Connection(console, keep, new JobClient(keep, console::jobConfiguration));
  }

  /** For commands that submit: a cluster that is down then starts storage and YARN side by side. */
  static Connection openWithYarn(Console console) throws IOException, InterruptedException {
    Configuration configuration = console.jobConfiguration();
    Keep keep = Keep.connect(configuration);
    return new Connection(console, keep, new JobClient(keep, () -> configuration));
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
