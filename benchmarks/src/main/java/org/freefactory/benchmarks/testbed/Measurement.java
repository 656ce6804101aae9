package org.freefactory.benchmarks.testbed;

/**
 * What one piece of work took.
 *
 * @param loopbackBytes all that went over loopback meanwhile, in any direction, with its headers
 */
public record Measurement(double seconds, long loopbackBytes, Memory memory) {
  /** Peak resident bytes; zero unless the stopwatch watches memory. */
  public record Memory(long servers, long containers, long client) {
    public static final Memory NONE = new Memory(0, 0, 0);

    Memory max(Memory other) {
      return new Memory(
          Math.max(servers, other.servers),
          Math.max(containers, other.containers),
          Math.max(client, other.client));
    }
  }
}
