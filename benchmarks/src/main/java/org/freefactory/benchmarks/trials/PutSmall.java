package org.freefactory.benchmarks.trials;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.freefactory.benchmarks.client.Noise;
import org.freefactory.benchmarks.client.Operation;
import org.freefactory.benchmarks.client.SmallFiles;
import org.freefactory.benchmarks.testbed.Command;
import org.freefactory.benchmarks.testbed.Directories;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Side;
import org.freefactory.benchmarks.testbed.Store;
import org.freefactory.benchmarks.testbed.Testbed;

/** The command that stores a local folder of small files. */
public record PutSmall(Side side) implements Trial {
  private static final int HDFS_THREADS = 16;

  @Override
  public Measurement run(Testbed bed, Round round) throws IOException, InterruptedException {
    Path folder = bed.local("small");
    Noise noise = new Noise(round.seed());
    for (int number = 0; number < round.size(); number++) {
      Path file = folder.resolve(SmallFiles.name(number));
      Files.createDirectories(file.getParent());
      Files.write(file, noise.chunk(number, SmallFiles.SIZE));
    }
    Command put =
        side == Side.KEEP
            ? bed.keep().ff("put", folder, round.directory())
            : bed.hdfs().fs("-put", "-d", "-t", HDFS_THREADS, folder, round.directory());
    Store store = bed.store(side);
    store.client().prepare(round.request(Operation.CREATE, 1));
    Measurement measurement = bed.stopwatch().time(put).measurement();
    Directories.delete(folder);
    store.client().check();
    store.discard(round.directory());
    return measurement;
  }
}
