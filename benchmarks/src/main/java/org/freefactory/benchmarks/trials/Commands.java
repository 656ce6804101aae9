package org.freefactory.benchmarks.trials;

import static org.freefactory.benchmarks.client.WrongResultException.expect;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.LongStream;
import org.freefactory.benchmarks.testbed.Command;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Stopwatch;
import org.freefactory.benchmarks.testbed.Testbed;

/** The same program, {@code echo done}, once for each line of a local list. */
public enum Commands implements Trial {
  EXEC,
  XARGS;

  @Override
  public Measurement run(Testbed bed, Round round) throws IOException, InterruptedException {
    Path list = bed.local("commands").resolve("list");
    Files.write(
        list, LongStream.range(0, round.size()).mapToObj(n -> round.seed() + "-" + n).toList());
    Command each =
        this == XARGS
            ? Command.of("xargs", "-a", list, "-P2", "-I{}")
            : bed.keep().withYarn().ff("exec", list, "--each=line", "--print", round.salt(), "--");
    Stopwatch.Timed timed = bed.stopwatch().time(each.with("echo", "done"));
    long answers = timed.output().out().lines().filter("done"::equals).count();
    expect("the number of answers", answers, round.size());
    return timed.measurement();
  }
}
