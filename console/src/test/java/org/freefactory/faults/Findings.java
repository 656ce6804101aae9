package org.freefactory.faults;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** What a run has counted, and the promises that it saw broken. Safe for use by many threads. */
final class Findings {
  /** A broken promise. */
  enum Breach {
    LOST_WRITE,
    WRONG_BYTES,
    EDIT_NOT_EXACTLY_ONCE,
    NOT_LINEARIZABLE,
    /** A client with the usual patience got an error, though only one thing had failed. */
    CLIENT_ERROR,
    NOT_HEALED
  }

  private static final int MOST_SHOWN = 5;

  private final long began = System.nanoTime();
  private final Map<String, Long> counts = new TreeMap<>();
  private final Map<Breach, List<String>> breaches = new EnumMap<>(Breach.class);
  private final List<String> events = new ArrayList<>();

  synchronized void count(String what) {
    add(what, 1);
  }

  synchronized void add(String what, long amount) {
    counts.merge(what, amount, Long::sum);
  }

  synchronized void raise(String what, long amount) {
    counts.merge(what, amount, Math::max);
  }

  synchronized long total(String what) {
    return counts.getOrDefault(what, 0L);
  }

  /** Notes something that the run did to the cluster. */
  synchronized void event(String text) {
    events.add(timed(text));
  }

  synchronized void breach(Breach kind, String evidence) {
    breaches.computeIfAbsent(kind, absent -> new ArrayList<>()).add(timed(evidence));
  }

  synchronized boolean isClean() {
    return breaches.isEmpty();
  }

  private String timed(String text) {
    return String.format(Locale.ROOT, "%6.1f s  %s", (System.nanoTime() - began) / 1e9, text);
  }

  @Override
  public synchronized String toString() {
    List<String> lines = new ArrayList<>(events);
    counts.forEach(
        (what, count) -> lines.add(String.format(Locale.ROOT, "%,14d  %s", count, what)));
    breaches.forEach(
        (kind, evidence) -> {
          lines.add(kind + ", " + evidence.size() + " times:");
          lines.addAll(evidence.subList(0, Math.min(evidence.size(), MOST_SHOWN)));
        });
    return String.join("\n", lines);
  }
}
