package org.freefactory.benchmarks.trials;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.freefactory.benchmarks.client.WrongResultException.expect;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.LongStream;
import org.freefactory.benchmarks.client.Operation;
import org.freefactory.benchmarks.testbed.Command;
import org.freefactory.benchmarks.testbed.Conversation;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Stopwatch;
import org.freefactory.benchmarks.testbed.Testbed;
import org.freefactory.step.StepFunction;

/** Many steps or tasks, each of which gives its own number. */
public enum JavaSteps implements Trial {
  /** The whole command, with the start of its containers. */
  FUNCTION,
  /** Only the job, in a context that is running already. */
  SPARK;

  @Override
  public Measurement run(Testbed bed, Round round) throws IOException, InterruptedException {
    Stopwatch.Timed timed = this == SPARK ? spark(bed, round) : function(bed, round);
    List<String> numbers = LongStream.range(0, round.size()).mapToObj(Long::toString).toList();
    boolean same = List.of(timed.output().out().strip().split("\\s", -1)).equals(numbers);
    expect("the sameness of the output to the steps' numbers", same, true);
    return timed.measurement();
  }

  private static Stopwatch.Timed spark(Testbed bed, Round round)
      throws IOException, InterruptedException {
    Conversation spark = bed.spark();
    spark.ask("1");
    return bed.stopwatch().time(spark, Long.toString(round.size()));
  }

  private static Stopwatch.Timed function(Testbed bed, Round round)
      throws IOException, InterruptedException {
    bed.keep().client().perform(round.request(Operation.LINE, 1));
    Command job =
        bed.keep()
            .withYarn()
            .ff("run", jar(bed), round.input(), "-k", "count=" + round.size(), "--print");
    return bed.stopwatch().time(job.with(round.salt()));
  }

  private static Path jar(Testbed bed) throws IOException {
    Path jar = bed.local("function").resolve("numbers.jar");
    if (!Files.exists(jar)) {
      String name = Numbers.class.getName().replace('.', '/') + ".class";
      try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar));
          InputStream code = requireNonNull(Numbers.class.getResourceAsStream("/" + name))) {
        out.putNextEntry(new JarEntry(name));
        code.transferTo(out);
        out.putNextEntry(new JarEntry("META-INF/services/" + StepFunction.class.getName()));
        out.write(Numbers.class.getName().getBytes(UTF_8));
      }
    }
    return jar;
  }
}
