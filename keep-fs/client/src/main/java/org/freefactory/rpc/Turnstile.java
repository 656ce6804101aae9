package org.freefactory.rpc;

import java.net.InetAddress;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.Identity;

/** Bounds the requests that one caller has under way, so that threads are left for the others. */
public final class Turnstile {
  /** One request's place. */
  public interface Turn extends AutoCloseable {
    @Override
    void close();
  }

  private record Visitor(String user, InetAddress address) {}

  private final Map<Visitor, Integer> inside = new ConcurrentHashMap<>();
  private final int limit;

  public Turnstile(Configuration configuration) {
    limit = LimitSettings.REQUESTS.from(configuration);
  }

  /**
   * Never waits.
   *
   * @throws UnavailableException if the caller is at the limit
   */
  public Turn enter(Identity caller) throws UnavailableException {
    Visitor visitor = new Visitor(caller.user(), caller.address());
    Turn turn =
        () ->
            inside.compute(
                visitor, (same, count) -> count == null || count == 1 ? null : count - 1);
    if (inside.merge(visitor, 1, Integer::sum) > limit) {
      turn.close();
      throw new UnavailableException(
          "busy: %s has %s requests under way (the setting %s)"
              .formatted(caller.user(), limit, LimitSettings.REQUESTS));
    }
    return turn;
  }
}
