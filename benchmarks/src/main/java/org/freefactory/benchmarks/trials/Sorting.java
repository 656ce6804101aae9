package org.freefactory.benchmarks.trials;

import java.io.IOException;
import java.nio.file.Path;
import org.freefactory.benchmarks.client.JobFiles;
import org.freefactory.benchmarks.client.Operation;
import org.freefactory.benchmarks.testbed.Command;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Side;
import org.freefactory.benchmarks.testbed.Store;
import org.freefactory.benchmarks.testbed.Testbed;

/** A sort of stored rows of 100 bytes into two copies, in containers of the same size. */
public enum Sorting implements Trial {
  FUNCTION,
  TERASORT_ON_KEEP,
  TERASORT_ON_HDFS;

  private static final int CONTAINER_MEGABYTES = 2048;

  @Override
  public Measurement run(Testbed bed, Round round) throws IOException, InterruptedException {
    Store store = bed.store(this == TERASORT_ON_HDFS ? Side.HDFS : Side.KEEP);
    store.client().perform(round.request(Operation.ROWS, 1));
    Measurement measurement = bed.stopwatch().time(command(bed, round)).measurement();
    store.client().check();
    store.discard(round.directory());
    return measurement;
  }

  /** TeraSort's JVMs are all new each time, and writing its input has warmed the servers. */
  @Override
  public boolean gainsFromWarmUp() {
    return this == FUNCTION;
  }

  private Command command(Testbed bed, Round round) throws IOException, InterruptedException {
    return switch (this) {
      case FUNCTION ->
          bed.keep()
              .withYarn()
              .ff("run", "sort", round.input(), "-k", "records=terasort", round.salt())
              .with("--memory", CONTAINER_MEGABYTES + "m", "-o", round.path(Operation.OUTPUT));
      case TERASORT_ON_KEEP ->
          teraSort(bed.keep().withYarn().ff("hadoop", "jar", examples(bed)), round);
      case TERASORT_ON_HDFS -> teraSort(bed.hdfs().jar(bed.keep(), examples(bed)), round);
    };
  }

  private static Path examples(Testbed bed) throws IOException, InterruptedException {
    return bed.peer("hadoop").jar("org.apache.hadoop", "hadoop-mapreduce-examples");
  }

  /** One wave of maps that spill once, and one of reducers that merge in memory, up to 1 GB. */
  private static Command teraSort(Command jar, Round round) {
    Command job = jar.with("terasort");
    for (String task : new String[] {"map", "reduce"}) {
      job =
          job.with(
              "-Dmapreduce." + task + ".memory.mb=" + CONTAINER_MEGABYTES,
              "-Dmapreduce." + task + ".java.opts=-Xms1600m -Xmx1600m -Xmn200m -XX:+UseSerialGC");
    }
    return job.with(
        "-Dmapreduce.input.fileinputformat.split.minsize=" + Math.max(1, round.size()),
        "-Dmapreduce.job.reduces=" + JobFiles.PARTS,
        "-Dmapreduce.task.io.sort.mb=640",
        "-Dmapreduce.map.sort.spill.percent=0.99",
        "-Dmapreduce.reduce.shuffle.input.buffer.percent=0.8",
        "-Dmapreduce.reduce.shuffle.memory.limit.percent=0.5",
        "-Dmapreduce.reduce.shuffle.merge.percent=0.95",
        "-Dmapreduce.reduce.input.buffer.percent=0.8",
        "-Dmapreduce.fileoutputcommitter.algorithm.version=2",
        "-Dmapreduce.terasort.output.replication=2",
        "-Dio.file.buffer.size=131072",
        round.path(Operation.INPUT),
        round.path(Operation.OUTPUT));
  }
}
