package org.freefactory.benchmarks.trials;

import static org.freefactory.benchmarks.client.WrongResultException.expect;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.freefactory.benchmarks.testbed.Command;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Stopwatch;
import org.freefactory.benchmarks.testbed.Testbed;

/** The MD5 of what each of some gzip files holds. The files stay for all rounds of their size. */
public enum Hashing implements Trial {
  /** On stored files. */
  ZHASH,
  /** On local files. */
  PIPELINES;

  private static final String SCRIPT =
      """
      cd "$0" && ls | xargs -P2 -n1 sh -c 'zcat "$0" | md5sum | sed "s/-/$0/"'
      """;

  @Override
  public Measurement run(Testbed bed, Round round) throws IOException, InterruptedException {
    Path folder = bed.local("gzip-" + round.size());
    Path digests = folder.resolveSibling(folder.getFileName() + ".md5");
    if (!Files.exists(digests)) {
      Files.write(digests, GzipFiles.write(folder, round.size()));
    }
    Command command =
        this == PIPELINES
            ? Command.of("sh", "-c", SCRIPT, folder)
            : bed.keep().withYarn().ff("run", "zhash", key(bed, folder), "--print", round.salt());
    Stopwatch.Timed timed = bed.stopwatch().time(command);
    expect(
        "the digests",
        timed.output().out().lines().sorted().toList(),
        Files.readAllLines(digests).stream().sorted().toList());
    return timed.measurement();
  }

  /** Stores the folder, if that has not been done. */
  private static String key(Testbed bed, Path folder) throws IOException, InterruptedException {
    Path note = folder.resolveSibling(folder.getFileName() + ".key");
    if (!Files.exists(note)) {
      Files.writeString(note, bed.keep().ff("put", folder).run().out().strip());
    }
    return Files.readString(note);
  }
}
