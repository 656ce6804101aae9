package org.freefactory.benchmarks.trials;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.freefactory.benchmarks.client.LargeFiles;
import org.freefactory.benchmarks.client.Noise;
import org.freefactory.benchmarks.client.Operation;
import org.freefactory.benchmarks.testbed.Command;
import org.freefactory.benchmarks.testbed.Directories;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Side;
import org.freefactory.benchmarks.testbed.Store;
import org.freefactory.benchmarks.testbed.Testbed;

/** The command that stores one large local file. */
public record PutLarge(Side side) implements Trial {
  @Override
  public Measurement run(Testbed bed, Round round) throws IOException, InterruptedException {
    Path folder = bed.local("large");
    Path file = folder.resolve(LargeFiles.NAME);
    try (OutputStream out = Files.newOutputStream(file)) {
      new Noise(round.seed()).write(out, round.size());
    }
    Command put =
        side == Side.KEEP
            ? bed.keep().ff("put", file, round.directory())
            : bed.hdfs().fs("-put", "-d", folder, round.directory());
    Store store = bed.store(side);
    store.client().prepare(round.request(Operation.WRITE, 1));
    Measurement measurement = bed.stopwatch().time(put).measurement();
    Directories.delete(folder);
    store.client().check();
    store.discard(round.directory());
    return measurement;
  }
}
