package org.freefactory.rpc;

import java.io.IOException;
import java.util.Map;
import java.util.function.Supplier;

/**
 * What a server tells monitors.
 *
 * @param kind such as {@code BlockServer}
 * @param figures by names such as {@code UsedBytes}. It must not wait
 */
public record Pulse(String kind, Check health, Supplier<Map<String, Long>> figures) {
  /** For a server that is well if it answers. */
  public static Pulse plain(String kind) {
    return new Pulse(kind, () -> "serving", Map::of);
  }

  /** Tells how a server is. */
  @FunctionalInterface
  public interface Check {
    /**
     * Returns a few words on a server that is well.
     *
     * @throws IOException with the reason, for one that is not
     */
    String state() throws IOException;
  }
}
