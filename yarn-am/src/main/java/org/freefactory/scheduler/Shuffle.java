package org.freefactory.scheduler;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.freefactory.buckets.Pieces;
import org.freefactory.step.Bucket;
import org.jspecify.annotations.Nullable;

/** Who reads each bucket, and who wrote to it. A bucket that nobody reads takes no room here. */
final class Shuffle<W> {
  private static final class Users<W> {
    final List<Task<W>> readers = new ArrayList<>(1);

    /** In step order. Null until they are asked for, and after each change. */
    @Nullable List<Task<W>> writers;
  }

  private final Supplier<List<Task<W>>> stepsInOrder;
  private final Map<Integer, Map<Integer, Users<W>>> byLevel = new HashMap<>();

  Shuffle(Supplier<List<Task<W>>> stepsInOrder) {
    this.stepsInOrder = stepsInOrder;
  }

  void addReader(Task<W> reader) {
    for (Bucket bucket : reader.buckets()) {
      byLevel
          .computeIfAbsent(bucket.level(), level -> new HashMap<>())
          .computeIfAbsent(bucket.number(), number -> new Users<>())
          .readers
          .add(reader);
    }
  }

  /** Gives a step other pieces. Returns the readers of each bucket whose bytes that changes. */
  List<List<Task<W>>> replace(Task<W> writer, Pieces pieces) {
    Map<Integer, Users<W>> level = byLevel.getOrDefault(writer.level(), Map.of());
    List<List<Task<W>>> readers = new ArrayList<>();
    writer
        .pieces
        .differences(pieces)
        .forEach(
            number -> {
              Users<W> users = level.get(number);
              if (users != null) {
                users.writers = null;
                readers.add(users.readers);
              }
            });
    writer.pieces = pieces;
    return readers;
  }

  /** Lists the steps that have a piece in a bucket that some step reads. */
  List<Task<W>> writers(Bucket bucket) {
    Map<Integer, Users<W>> level = byLevel.getOrDefault(bucket.level(), Map.of());
    Users<W> users = level.get(bucket.number());
    if (users == null) {
      throw new IllegalArgumentException("No step was given the bucket " + bucket);
    }
    if (users.writers == null) {
      findWriters(bucket.level(), level);
    }
    return Objects.requireNonNull(users.writers);
  }

  /** One pass over a level's pieces serves all of its buckets. */
  private void findWriters(int level, Map<Integer, Users<W>> buckets) {
    Map<Integer, List<Task<W>>> found = new HashMap<>();
    buckets.forEach(
        (number, users) -> {
          if (users.writers == null) {
            users.writers = new ArrayList<>(1);
            found.put(number, users.writers);
          }
        });
    for (Task<W> step : stepsInOrder.get()) {
      if (step.level() == level) {
        step.pieces
            .buckets()
            .mapToObj(found::get)
            .filter(Objects::nonNull)
            .forEach(writers -> writers.add(step));
      }
    }
  }
}
