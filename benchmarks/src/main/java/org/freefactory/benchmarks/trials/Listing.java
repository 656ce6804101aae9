package org.freefactory.benchmarks.trials;

import static org.freefactory.benchmarks.client.WrongResultException.expect;

import java.io.IOException;
import java.nio.file.Path;
import org.freefactory.benchmarks.client.Operation;
import org.freefactory.benchmarks.client.SmallFiles;
import org.freefactory.benchmarks.testbed.FileClient;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Side;
import org.freefactory.benchmarks.testbed.Stopwatch;
import org.freefactory.benchmarks.testbed.Testbed;

/** The command that lists a directory of small files. */
public record Listing(Side side) implements Trial {
  @Override
  public Measurement run(Testbed bed, Round round) throws IOException, InterruptedException {
    FileClient client = bed.store(side).client();
    client.perform(round.request(Operation.CREATE, 16));
    String directory = round.directory() + "/" + Path.of(SmallFiles.name(0)).getParent();
    Stopwatch.Timed timed =
        bed.stopwatch()
            .time(
                side == Side.KEEP
                    ? bed.keep().ff("ls", directory)
                    : bed.hdfs().fs("-ls", directory));
    expect(
        "the number of files listed",
        timed.output().out().lines().filter(line -> line.matches("-.*\\bf\\d+")).count(),
        Math.min(round.size(), SmallFiles.FILES_PER_DIRECTORY));
    client.delete(round.directory());
    return timed.measurement();
  }
}
