package org.freefactory.master;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.freefactory.scheduler.Place;
import org.freefactory.scheduler.Scheduler;

/** Which workers the job has, and how many it wants. Not safe for use by several threads. */
final class Crew {
  /** An idle worker is kept this long, in case the next level needs it. */
  private static final Duration LINGER = Duration.ofSeconds(10);

  private static final Duration TIME_TO_START = Duration.ofMinutes(5);

  /** How long the first worker gets to start before a spare is sent after it all the same. */
  private static final Duration HEAD_START = Duration.ofSeconds(3);

  /** A job that ends this soon after its first worker's call would only be slowed by a spare. */
  private static final Duration BRIEF = Duration.ofMillis(500);

  private record Member(Place place, long hiredNanos) {}

  private final Scheduler<?> scheduler;
  private final Map<String, Member> members = new HashMap<>();
  private final Set<String> starting = new HashSet<>();
  private final List<String> dismissed = new ArrayList<>();
  private final Set<String> hostsOfFailedStarts = new HashSet<>();
  private OptionalLong firstCallNanos = OptionalLong.empty();
  private int limit;

  Crew(Scheduler<?> scheduler, int limit) {
    this.scheduler = scheduler;
    this.limit = limit;
  }

  void limit(int workers) {
    limit = workers;
  }

  int size() {
    return members.size();
  }

  /**
   * One more than there are steps: it starts while the first step runs, and takes backups. If it
   * started together with the first worker, it would slow that one on a small node.
   */
  private int wanted() {
    long now = System.nanoTime();
    boolean spare =
        firstCallNanos.isPresent()
            ? now - firstCallNanos.getAsLong() > BRIEF.toNanos()
            : members.values().stream()
                .anyMatch(member -> now - member.hiredNanos() > HEAD_START.toNanos());
    return Math.min(limit, scheduler.openSteps() + (spare ? 1 : 0));
  }

  int vacancies() {
    return Math.max(0, wanted() - members.size());
  }

  void hire(String name, Place place) {
    members.put(name, new Member(place, System.nanoTime()));
    starting.add(name);
  }

  Optional<Place> placeOf(String name) {
    return Optional.ofNullable(members.get(name)).map(Member::place);
  }

  /** Notes a call from a worker. Returns false if it is not, or no longer, one of the crew. */
  boolean heard(String name) {
    if (firstCallNanos.isEmpty()) {
      firstCallNanos = OptionalLong.of(System.nanoTime());
    }
    starting.remove(name);
    placeOf(name).ifPresent(place -> scheduler.heard(name, place));
    return members.containsKey(name);
  }

  boolean isStarting(String name) {
    return starting.contains(name);
  }

  /** Counts a worker that died before its first call against its host. */
  void failedToStart(String name) {
    String host = placeOf(name).orElseThrow().host();
    hostsOfFailedStarts.add(host);
    scheduler.failedToStart(host);
  }

  /** Whether any worker has started, or is starting on a host where none has failed to. */
  boolean hasProspects() {
    return members.size() > starting.size()
        || members.values().stream()
            .anyMatch(member -> !hostsOfFailedStarts.contains(member.place().host()));
  }

  /** Whether a worker that has nothing to do should go. */
  boolean isSurplus(String name) {
    return members.size() > limit
        || (members.size() > wanted() && scheduler.idleTime(name).compareTo(LINGER) > 0)
        || scheduler.restingHosts().contains(placeOf(name).orElseThrow().host());
  }

  /** The workers that have fallen silent, or have never been heard at all. */
  List<String> missing() {
    List<String> missing = new ArrayList<>(scheduler.silentWorkers());
    members.forEach(
        (name, member) -> {
          if (isStarting(name)
              && System.nanoTime() - member.hiredNanos() > TIME_TO_START.toNanos()) {
            missing.add(name);
          }
        });
    return missing;
  }

  void dismiss(String name) {
    scheduler.leave(name);
    starting.remove(name);
    if (members.remove(name) != null) {
      dismissed.add(name);
    }
  }

  /** Returns the workers that have been dismissed since the last call. */
  List<String> takeDismissed() {
    List<String> names = List.copyOf(dismissed);
    dismissed.clear();
    return names;
  }
}
