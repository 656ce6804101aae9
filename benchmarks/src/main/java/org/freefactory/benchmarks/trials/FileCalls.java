package org.freefactory.benchmarks.trials;

import java.io.IOException;
import org.freefactory.benchmarks.client.Operation;
import org.freefactory.benchmarks.testbed.FileClient;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Side;
import org.freefactory.benchmarks.testbed.Store;
import org.freefactory.benchmarks.testbed.Testbed;

/** Calls to Hadoop's {@code FileSystem}, from a warm client. */
public record FileCalls(Side side, Operation operation, int threads) implements Trial {
  @Override
  public Measurement run(Testbed bed, Round round) throws IOException, InterruptedException {
    Store store = bed.store(side);
    FileClient client = store.client();
    client.prepare(round.request(operation, threads));
    Measurement measurement = bed.stopwatch().time(client);
    client.check();
    switch (operation) {
      case WRITE -> store.discard(round.directory());
      case WRITE_AGAIN, CREATE -> client.delete(round.directory());
      default -> {}
    }
    return measurement;
  }
}
