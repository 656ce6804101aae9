package org.freefactory.benchmarks.trials;

import static org.freefactory.benchmarks.client.WrongResultException.expect;

import java.io.IOException;
import org.freefactory.benchmarks.client.JobFiles;
import org.freefactory.benchmarks.client.Operation;
import org.freefactory.benchmarks.testbed.Command;
import org.freefactory.benchmarks.testbed.FileClient;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Stopwatch;
import org.freefactory.benchmarks.testbed.Testbed;

/** A job that runs {@code cat} on a stored file of one new line. */
public enum OneStep implements Trial {
  FIRST,
  /** Times the second of two equal commands. */
  AGAIN,
  /** With no reducer, and with the one task in the master's own JVM. */
  STREAMING;

  @Override
  public Measurement run(Testbed bed, Round round) throws IOException, InterruptedException {
    return this == STREAMING ? streaming(bed, round) : exec(bed, round);
  }

  private Measurement exec(Testbed bed, Round round) throws IOException, InterruptedException {
    bed.keep().client().perform(round.request(Operation.LINE, 1));
    Command job = bed.keep().withYarn().ff("exec", round.input(), "--print", "--", "cat");
    if (this == AGAIN) {
      job.run();
    }
    Stopwatch.Timed timed = bed.stopwatch().time(job);
    expect("the output", timed.output().out(), JobFiles.line(round.seed()));
    bed.keep().client().delete(round.directory());
    return timed.measurement();
  }

  private static Measurement streaming(Testbed bed, Round round)
      throws IOException, InterruptedException {
    FileClient client = bed.hdfs().client();
    client.perform(round.request(Operation.LINE, 1));
    Command job =
        bed.hdfs()
            .jar(bed.keep(), bed.peer("hadoop").jar("org.apache.hadoop", "hadoop-streaming"))
            .with("-Dmapreduce.job.ubertask.enable=true", "-Dmapreduce.job.maps=1")
            .with("-Dmapreduce.client.progressmonitor.pollinterval=50")
            .with("-input", round.path(Operation.INPUT), "-output", round.path(Operation.OUTPUT))
            .with("-mapper", "cat", "-numReduceTasks", 0);
    Measurement measurement = bed.stopwatch().time(job).measurement();
    client.check();
    client.delete(round.directory());
    return measurement;
  }
}
