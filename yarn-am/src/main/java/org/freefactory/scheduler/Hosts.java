package org.freefactory.scheduler;

import static java.util.stream.Collectors.toSet;

import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * Which hosts have workers, and which are being rested because everything fails there.
 *
 * <p>A host rests only while a sound one has a worker, so the last host is never shut out.
 */
final class Hosts {
  static final Duration REST = Duration.ofMinutes(2);

  /** This many different steps fail, with no success in between, before a host is blamed. */
  private static final int FAILURES_BEFORE_REST = 3;

  private final InstantSource clock;
  private final Map<String, Integer> workers = new HashMap<>();
  private final Map<String, Set<Long>> failures = new HashMap<>();
  private final Map<String, Long> restsUntil = new HashMap<>();

  Hosts(InstantSource clock) {
    this.clock = clock;
  }

  void joined(String host) {
    workers.merge(host, 1, Integer::sum);
  }

  void left(String host) {
    workers.computeIfPresent(host, (name, count) -> count == 1 ? null : count - 1);
  }

  void succeeded(String host) {
    failures.remove(host);
  }

  /** Notes that something failed on the host. The same thing failing again adds no evidence. */
  void failed(String host, long what) {
    Set<Long> failed = failures.computeIfAbsent(host, name -> new HashSet<>());
    failed.add(what);
    if (failed.size() >= FAILURES_BEFORE_REST) {
      failures.remove(host);
      restsUntil.put(host, clock.millis() + REST.toMillis());
    }
  }

  boolean isResting(String host) {
    return isBlamed(host) && hasSoundHostBesides(Set.of());
  }

  Set<String> resting() {
    return restsUntil.keySet().stream().filter(this::isResting).collect(toSet());
  }

  boolean hasSoundHostBesides(Set<String> hosts) {
    return workers.keySet().stream().anyMatch(host -> !hosts.contains(host) && !isBlamed(host));
  }

  private boolean isBlamed(String host) {
    return restsUntil.getOrDefault(host, Long.MIN_VALUE) > clock.millis();
  }
}
