package org.freefactory.web.jobs;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Entry;
import org.freefactory.job.wire.Outcome;

/**
 * A job's attempts that have ended: a timeline with a lane for each worker, and the telling ones.
 *
 * @param millis how long the timeline is
 * @param listed the first that failed, and then the latest others
 */
public record Attempts(List<Lane> lanes, long millis, List<Attempt> listed, int total) {
  /** How finely the timeline is drawn. Attempts that begin in one such part share a bar. */
  public static final int WIDTH = 500;

  private static final int MOST_LANES = 48;
  private static final int MOST_LISTED = 25;

  /** How an attempt ended. */
  public enum Kind {
    DONE,
    REUSED,
    FAILED
  }

  /** One attempt. */
  public record Attempt(
      int step, int level, String input, String host, Kind kind, String reason, long millis) {}

  /** One worker's attempts. */
  public record Lane(String label, List<Bar> bars) {}

  /** Some attempts, from {@code start} for {@code length} of the {@link #WIDTH}. */
  public record Bar(int start, int length, Kind kind, int level, int step, int count) {
    public String style() {
      return kind == Kind.DONE ? "level" + level % 3 : kind.name().toLowerCase(Locale.ROOT);
    }

    public String title() {
      return "Step "
          + step
          + (count == 1 ? "" : " and " + (count - 1) + " more")
          + ", level "
          + level
          + ": "
          + kind.name().toLowerCase(Locale.ROOT);
    }
  }

  private record Span(long began, long ended, Kind kind, int level, int step) {}

  private record Worker(int run, String id, String host) {}

  static Attempts of(JobRecord job) throws IOException {
    Map<Worker, List<Span>> workers = new LinkedHashMap<>();
    List<Attempt> failed = new ArrayList<>();
    Deque<Attempt> latest = new ArrayDeque<>();
    int[] total = {0};
    job.journal()
        .read(
            (run, entry) -> {
              Attempt attempt = describe(entry);
              total[0]++;
              if (attempt.kind() == Kind.FAILED && failed.size() < MOST_LISTED) {
                failed.add(attempt);
              } else if (latest.offerFirst(attempt) && latest.size() > MOST_LISTED) {
                latest.removeLast();
              }
              long began = entry.getOutcome().getBegan();
              if (began > 0) {
                workers
                    .computeIfAbsent(
                        new Worker(run, entry.getWorker(), entry.getHost()),
                        first -> new ArrayList<>())
                    .add(
                        new Span(
                            began,
                            began + attempt.millis(),
                            attempt.kind(),
                            attempt.level(),
                            attempt.step()));
              }
            });
    long start =
        workers.values().stream().flatMap(List::stream).mapToLong(Span::began).min().orElse(0);
    long end =
        workers.values().stream().flatMap(List::stream).mapToLong(Span::ended).max().orElse(0);
    List<Lane> lanes = new ArrayList<>();
    workers.forEach(
        (worker, spans) -> {
          if (lanes.size() < MOST_LANES) {
            lanes.add(
                new Lane(
                    (lanes.size() + 1) + " · " + worker.host(),
                    bars(spans, start, Math.max(end - start, 1))));
          }
        });
    return new Attempts(
        lanes, end - start, Stream.concat(failed.stream(), latest.stream()).toList(), total[0]);
  }

  private static Attempt describe(Entry entry) {
    Outcome outcome = entry.getOutcome();
    Kind kind =
        outcome.getResult() == null ? Kind.FAILED : outcome.getReused() ? Kind.REUSED : Kind.DONE;
    return new Attempt(
        entry.getStep(),
        entry.getLevel(),
        StringUtils.abbreviate(entry.getInput(), 200),
        entry.getHost(),
        kind,
        outcome.getReason(),
        outcome.getNanos() / 1_000_000);
  }

  private static List<Bar> bars(List<Span> spans, long start, long millis) {
    NavigableMap<Integer, Bar> bars = new TreeMap<>();
    for (Span span : spans) {
      int from = (int) Math.min((span.began() - start) * WIDTH / millis, WIDTH - 1);
      int length = Math.max((int) ((span.ended() - start) * WIDTH / millis) - from, 1);
      bars.merge(
          from,
          new Bar(from, length, span.kind(), span.level(), span.step(), 1),
          (one, other) -> {
            // A failure is never hidden by its neighbours.
            Bar shown = other.kind() == Kind.FAILED ? other : one;
            return new Bar(
                from,
                Math.max(one.length(), other.length()),
                shown.kind(),
                shown.level(),
                shown.step(),
                one.count() + 1);
          });
    }
    return List.copyOf(bars.values());
  }
}
