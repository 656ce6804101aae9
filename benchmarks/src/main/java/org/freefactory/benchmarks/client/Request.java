package org.freefactory.benchmarks.client;

/**
 * A piece of work for a client.
 *
 * @param directory where it may write; without spaces
 * @param size the bytes, or the number of operations
 * @param seed decides the bytes
 */
public record Request(Operation operation, String directory, long size, long seed, int threads) {
  static Request parse(String line) {
    String[] words = line.split(" ", -1);
    return new Request(
        Operation.valueOf(words[0]),
        words[1],
        Long.parseLong(words[2]),
        Long.parseLong(words[3]),
        Integer.parseInt(words[4]));
  }

  public String line() {
    return operation + " " + directory + " " + size + " " + seed + " " + threads;
  }
}
