package org.freefactory.scheduler;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.freefactory.scheduler.Task.State;

/**
 * Holds a step back while one that led to it has to run again. Its input may come of bucket bytes
 * that have since changed, and on the new ones it could fail a job that was about to discard it.
 */
final class Parking<W> {
  private final Set<Task<W>> repeating = new HashSet<>();
  private final Map<Task<W>, List<Task<W>>> parkedBehind = new HashMap<>();

  /** Notes that a step is no longer done. */
  void undone(Task<W> task) {
    repeating.add(task);
  }

  /** Returns whether the step has to wait. Lower levels are done, so only its own is looked at. */
  boolean park(Task<W> task) {
    if (repeating.isEmpty()) {
      return false;
    }
    for (Task<W> up = task.parent; up != null && up.level() == task.level(); up = up.parent) {
      if (repeating.contains(up)) {
        parkedBehind.computeIfAbsent(up, absent -> new ArrayList<>()).add(task);
        return true;
      }
    }
    return false;
  }

  /** Notes that a step is done or discarded, and returns those that were waiting for that. */
  List<Task<W>> settled(Task<W> task) {
    repeating.remove(task);
    return Objects.requireNonNullElse(parkedBehind.remove(task), List.<Task<W>>of()).stream()
        .filter(parked -> parked.state == State.PARKED)
        .toList();
  }
}
