package org.freefactory.master;

import static java.util.stream.Collectors.toSet;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.freefactory.buckets.Pieces;
import org.freefactory.buckets.Wire;
import org.freefactory.job.Fingerprint;
import org.freefactory.job.wire.BlockRange;
import org.freefactory.job.wire.PiecesPage;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.scheduler.Steps;
import org.freefactory.scheduler.Task;
import org.freefactory.step.Bucket;

/** What a job's buckets hold, and in which blocks. Not safe for use by several threads. */
final class Buckets {
  static final int PAGE = 1000;

  private final Steps<Work> steps;

  /** A bucket may have very many readers. Emptied whenever a step writes pieces. */
  private Map<Bucket, String> digests = new HashMap<>();

  Buckets(Steps<Work> steps) {
    this.steps = steps;
  }

  /** Notes a success that {@link #steps} is about to get. */
  void add(Task<Work> writer, Pieces pieces) {
    // A step that runs again may also take pieces away: its own, or those of steps that it queued.
    if (pieces.count() > 0 || writer.hasSucceeded()) {
      digests = new HashMap<>();
    }
  }

  /** Digests a step's buckets with their bytes. Empty if it has none. */
  String digest(Task<Work> reader) {
    if (reader.buckets().isEmpty()) {
      return "";
    }
    Fingerprint all = new Fingerprint();
    for (Bucket bucket : reader.buckets()) {
      all.add(bucket).add(digests.computeIfAbsent(bucket, this::digest));
    }
    return all.finish();
  }

  private String digest(Bucket bucket) {
    Fingerprint pieces = new Fingerprint();
    steps.writers(bucket).forEach(step -> pieces.addBytes(step.pieces().digest(bucket.number())));
    return pieces.finish();
  }

  PiecesPage page(Bucket bucket, int from) {
    List<Task<Work>> all = steps.writers(bucket);
    int end = Math.min(from + PAGE, all.size());
    List<BlockRange> ranges = new ArrayList<>();
    for (Task<Work> step : all.subList(from, end)) {
      ranges.addAll(Wire.ranges(step.pieces().content(bucket.number())));
    }
    return new PiecesPage(ranges, end < all.size() ? end : null);
  }

  /** Lists the ranges that hold a step's buckets. */
  Stream<Segment> ranges(Task<Work> reader) {
    return reader.buckets().stream()
        .flatMap(
            bucket ->
                steps.writers(bucket).stream()
                    .flatMap(step -> step.pieces().content(bucket.number()).segments().stream()));
  }

  /** Lists the steps that wrote those of a reader's pieces that are in any of these blocks. */
  List<Task<Work>> writersOf(Task<Work> reader, List<String> blocks) {
    Set<Locator> wanted = blocks.stream().map(Locator::parse).collect(toSet());
    Set<Task<Work>> writers = new LinkedHashSet<>();
    for (Bucket bucket : reader.buckets()) {
      for (Task<Work> step : steps.writers(bucket)) {
        List<Segment> piece = step.pieces().content(bucket.number()).segments();
        if (piece.stream().map(range -> range.block().withoutHints()).anyMatch(wanted::contains)) {
          writers.add(step);
        }
      }
    }
    return List.copyOf(writers);
  }
}
