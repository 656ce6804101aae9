package org.freefactory.benchmarks.trials;

import org.freefactory.benchmarks.client.Operation;
import org.freefactory.benchmarks.client.Request;

/**
 * What a side is given for one turn.
 *
 * @param size how much work, in the row's unit
 * @param seed decides the data; no two turns have the same
 */
public record Round(long size, long seed) {
  /** Returns a directory of the file system under test that no other turn uses. */
  String directory() {
    return "/rounds/" + Long.toHexString(seed);
  }

  String path(String name) {
    return directory() + "/" + name;
  }

  /** Returns the directory of a job's input, as {@code ff run} wants it. */
  String input() {
    return "keep://" + path(Operation.INPUT);
  }

  /** Returns the option that keeps a job from reusing the steps of other turns. */
  String salt() {
    return "--salt=" + Long.toHexString(seed);
  }

  Request request(Operation operation, int threads) {
    return new Request(operation, directory(), size, seed, threads);
  }
}
