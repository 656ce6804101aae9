package org.freefactory.benchmarks.rows;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.freefactory.benchmarks.client.LargeFiles;
import org.freefactory.benchmarks.client.Operation;
import org.freefactory.benchmarks.client.SmallFiles;
import org.freefactory.benchmarks.limits.Resource;
import org.freefactory.benchmarks.testbed.Side;
import org.freefactory.benchmarks.trials.Commands;
import org.freefactory.benchmarks.trials.FileCalls;
import org.freefactory.benchmarks.trials.Hashing;
import org.freefactory.benchmarks.trials.JavaSteps;
import org.freefactory.benchmarks.trials.Listing;
import org.freefactory.benchmarks.trials.OneStep;
import org.freefactory.benchmarks.trials.PutLarge;
import org.freefactory.benchmarks.trials.PutSmall;
import org.freefactory.benchmarks.trials.Sorting;
import org.freefactory.benchmarks.trials.Trial;

/** All rows, in the order in which they run. Those that need YARN come last. */
public final class Rows {
  private static final long MIB = 1 << 20;
  private static final long GIB = 1 << 30;
  private static final long MB = 1_000_000;

  private Rows() {}

  public static List<Row> all() {
    return Stream.of(largeFiles(), smallFiles(), commands(), jobs()).flatMap(List::stream).toList();
  }

  private static List<Row> largeFiles() {
    return List.of(
        storing(1, Row.named("write", "Write, one stream"))
            .size(GIB, Unit.BYTES)
            .length(Length.MEDIUM)
            .growsFrom(400 * MIB)
            .againstHdfs(1.25, calls(Operation.WRITE, 1)),
        Row.named("write-again", "Write the same bytes again")
            .size(GIB, Unit.BYTES)
            .length(Length.MEDIUM)
            .sendsUnder(0.01)
            .growsFrom(200 * MIB)
            .needs(1, Resource.MD5)
            .againstHdfs(2, calls(Operation.WRITE_AGAIN, 1)),
        Row.named("read", "Read, one stream")
            .size(GIB, Unit.BYTES)
            .growsFrom(200 * MIB)
            .needs(1, Resource.LOOPBACK)
            .againstHdfs(1.25, calls(Operation.READ, 1)),
        Row.named("pread", "Positioned reads of 64 KiB")
            .size(4096, Unit.OPERATIONS)
            .growsFrom(800)
            .needs(1, Resource.ROUND_TRIP)
            .needs(LargeFiles.RANGE, Resource.LOOPBACK)
            .againstHdfs(2, calls(Operation.READ_RANGES, 1)));
  }

  private static List<Row> smallFiles() {
    return List.of(
        Row.named("create-1", "Create 4 KiB files, 1 thread")
            .size(250, Unit.FILES)
            .length(Length.MEDIUM)
            .needs(1, Resource.ROUND_TRIP)
            .needs(1, Resource.SYNC)
            .againstHdfs(3, calls(Operation.CREATE, 1)),
        Row.named("create-16", "Create 4 KiB files, 16 threads")
            .size(800, Unit.FILES)
            .length(Length.MEDIUM)
            .growsFrom(800)
            .needs(1, Resource.ROUND_TRIPS_AT_ONCE)
            .needs(1.0 / 16, Resource.SYNC)
            .againstHdfs(3, calls(Operation.CREATE, 16)),
        Row.named("open-1", "Open and read them, 1 thread")
            .size(4000, Unit.FILES)
            .needs(1, Resource.ROUND_TRIP)
            .againstHdfs(2, calls(Operation.OPEN, 1)),
        Row.named("open-16", "Open and read them, 16 threads")
            .size(4000, Unit.FILES)
            .growsFrom(2000)
            .needs(1, Resource.ROUND_TRIPS_AT_ONCE)
            .againstHdfs(2, calls(Operation.OPEN, 16)),
        Row.named("status-1", "File status, 1 thread")
            .size(12_000, Unit.OPERATIONS)
            .needs(1, Resource.ROUND_TRIP)
            .againstHdfs(1.5, calls(Operation.STATUS, 1)),
        Row.named("status-16", "File status, 16 threads")
            .size(12_000, Unit.OPERATIONS)
            .needs(1, Resource.ROUND_TRIPS_AT_ONCE)
            .growsFrom(5000)
            .againstHdfs(1.5, calls(Operation.STATUS, 16)),
        Row.named("rename-1", "Rename, 1 thread")
            .size(2000, Unit.OPERATIONS)
            .needs(1, Resource.ROUND_TRIP)
            .needs(1, Resource.SYNC)
            .againstHdfs(1, calls(Operation.RENAME, 1)),
        Row.named("rename-16", "Rename, 16 threads")
            .size(4000, Unit.OPERATIONS)
            .growsFrom(2000)
            .needs(1, Resource.ROUND_TRIPS_AT_ONCE)
            .needs(1.0 / 16, Resource.SYNC)
            .againstHdfs(1, calls(Operation.RENAME, 16)));
  }

  private static List<Row> commands() {
    return List.of(
        Row.named("ls", "`ff ls` of small files")
            .size(100, Unit.COMMAND)
            .length(Length.MEDIUM)
            .against("`hadoop fs -ls`", 2, new Listing(Side.KEEP), new Listing(Side.HDFS)),
        storing(1, Row.named("put-large", "`ff put` of one file"))
            .size(4 * GIB, Unit.BYTES)
            .length(Length.LONG)
            .growsFrom(400 * MIB)
            .against("`hadoop fs -put`", 1.5, new PutLarge(Side.KEEP), new PutLarge(Side.HDFS)),
        storing(SmallFiles.SIZE, Row.named("put-small", "`ff put` of 4 KiB files"))
            .size(20_000, Unit.FILES)
            .length(Length.LONG)
            .growsFrom(4000)
            .against("`hadoop fs -put`", 30, new PutSmall(Side.KEEP), new PutSmall(Side.HDFS)));
  }

  private static List<Row> jobs() {
    String streaming = "Hadoop Streaming";
    String teraSort = "TeraSort on HDFS";
    return List.of(
        Row.named("job", "A job of one step, command to result")
            .length(Length.LONG)
            .against(streaming, 3, OneStep.FIRST, OneStep.STREAMING),
        Row.named("job-again", "The same job again, reused")
            .length(Length.LONG)
            .against(streaming, 12, OneStep.AGAIN, OneStep.STREAMING),
        Row.named("steps", "Trivial Java steps")
            .size(50_000, Unit.STEPS)
            .length(Length.LONG)
            .growsFrom(10_000)
            .against("Spark, `local[2]`", 1.5, JavaSteps.FUNCTION, JavaSteps.SPARK),
        Row.named("commands", "Trivial commands")
            .size(5000, Unit.STEPS)
            .length(Length.LONG)
            .growsFrom(500)
            .against("`xargs -P2`", 0.7, Commands.EXEC, Commands.XARGS),
        storing(1, Row.named("sort", "Sort TeraSort's rows"))
            .size(1000 * MB, Unit.BYTES)
            .length(Length.LONG)
            .growsFrom(150 * MB)
            .against(teraSort, 3, Sorting.FUNCTION, Sorting.TERASORT_ON_HDFS),
        Row.named("terasort", "Hadoop's TeraSort on `keep://`")
            .size(1000 * MB, Unit.BYTES)
            .length(Length.LONG)
            .against(teraSort, 1, Sorting.TERASORT_ON_KEEP, Sorting.TERASORT_ON_HDFS),
        Row.named("zhash", "`zhash` of gzip files")
            .size(2000 * MB, Unit.BYTES)
            .length(Length.LONG)
            .growsFrom(100 * MB)
            .against("`zcat | md5sum`, two at once", 1, Hashing.ZHASH, Hashing.PIPELINES));
  }

  /** New bytes are hashed by their writer and by a server, and sent and synced twice. */
  private static Row.Builder storing(int bytesPerUnit, Row.Builder row) {
    return row.needs(2 * bytesPerUnit, Resource.MD5)
        .needs(2 * bytesPerUnit, Resource.LOOPBACK)
        .needs(2 * bytesPerUnit, Resource.DISK);
  }

  private static Function<Side, Trial> calls(Operation operation, int threads) {
    return side -> new FileCalls(side, operation, threads);
  }
}
