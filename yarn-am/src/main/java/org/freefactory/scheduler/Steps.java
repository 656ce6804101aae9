package org.freefactory.scheduler;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.freefactory.scheduler.Task.State;

/** All of a job's steps: by number, by level, and by who queued them. */
public final class Steps<W> {
  private final List<Task<W>> tasks = new ArrayList<>();
  private final NavigableMap<Integer, Level<W>> levels = new TreeMap<>();
  private int current;
  private int done;

  /** Starts with the first step. */
  public Steps(NewStep<W> first) {
    add(first);
    current = first.level();
  }

  public int size() {
    return tasks.size();
  }

  /** How many steps have not succeeded yet. */
  public int left() {
    return tasks.size() - done;
  }

  public Task<W> get(int number) {
    return tasks.get(number);
  }

  /**
   * Marks a step as done and adds the steps that it queued. Called directly, it replays a journal:
   * the same successes in the same order give the same numbers.
   */
  public void complete(Task<W> task, List<NewStep<W>> queued) {
    if (task.state == State.DONE || task.level() != current) {
      throw new IllegalStateException("Step " + task.number() + " cannot finish now");
    }
    if (queued.stream().anyMatch(step -> step.level() < task.level())) {
      throw new IllegalArgumentException("Step " + task.number() + " queued one below its level");
    }
    task.firstChild = tasks.size();
    task.children = queued.size();
    queued.forEach(this::add);
    level().move(task, State.DONE);
    done++;
    if (level().open() == 0 && !level().hasFailures()) {
      current = Optional.ofNullable(levels.higherKey(current)).orElse(current);
    }
  }

  private void add(NewStep<W> step) {
    Task<W> task = new Task<>(tasks.size(), step);
    tasks.add(task);
    levels.computeIfAbsent(step.level(), Level::new).add(task);
  }

  /** The only level whose steps may run. */
  Level<W> level() {
    return levels.computeIfAbsent(current, Level::new);
  }

  public List<LevelProgress> progress() {
    return levels.values().stream().map(Level::progress).toList();
  }

  /** Lists the steps depth first by who queued them, which no timing can change. */
  public List<Task<W>> inOrder() {
    List<Task<W>> ordered = new ArrayList<>(tasks.size());
    Deque<Task<W>> stack = new ArrayDeque<>(List.of(tasks.get(0)));
    while (!stack.isEmpty()) {
      Task<W> task = stack.pop();
      ordered.add(task);
      for (int child = task.children - 1; child >= 0; child--) {
        stack.push(tasks.get(task.firstChild + child));
      }
    }
    return ordered;
  }
}
