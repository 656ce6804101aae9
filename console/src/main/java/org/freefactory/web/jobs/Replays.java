package org.freefactory.web.jobs;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.apache.commons.lang3.StringUtils;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.job.JobId;
import org.freefactory.job.JobIndex;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.Keep;
import org.jspecify.annotations.Nullable;

/** A job and its replays, oldest first, for a chart of their times and outcomes. */
public record Replays(List<Run> runs) {
  private static final int MOST = 60;

  /**
   * One of them, which has ended.
   *
   * @param outcome {@code same} or {@code changed}, against the first output; or {@code failed}
   * @param revised whether its revision is another than that of the run before
   */
  public record Run(
      String id,
      Instant submitted,
      long millis,
      String outcome,
      String revision,
      boolean revised) {}

  static Replays of(Keep keep, JobRecord job) throws IOException {
    Request own = job.request();
    String original = Objects.requireNonNullElse(own.getReplayOf(), job.id().text());
    List<JobId> family = new ArrayList<>();
    try {
      new JobIndex(keep, job.owner())
          .ofSameFunction(own).stream()
              .filter(
                  listed ->
                      listed.input().equals(own.getInput())
                          && listed.id().text().compareTo(original) > 0)
              .limit(MOST)
              .forEach(listed -> family.add(0, listed.id()));
    } catch (AccessControlException e) {
      // To share one record is not to share the others.
    }
    if (family.isEmpty()) {
      return new Replays(List.of());
    }
    family.add(0, new JobId(original));
    List<Run> runs = new ArrayList<>();
    String expected = null;
    for (JobId id : family) {
      JobRecord record = new JobRecord(keep, job.owner(), id);
      if (keep.find(record.path()).isEmpty()) {
        continue;
      }
      Request request = record.request();
      Status status = record.status();
      if ((id.text().equals(original) || original.equals(request.getReplayOf()))
          && hasEnded(status)) {
        expected = expected == null ? status.getOutput() : expected;
        runs.add(run(id, request, status, expected, runs));
      }
    }
    return new Replays(runs.size() > 1 ? runs : List.of());
  }

  private static boolean hasEnded(Status status) {
    return status.getState() == State.SUCCEEDED || status.getState() == State.FAILED;
  }

  private static Run run(
      JobId id, Request request, Status status, @Nullable String expected, List<Run> before) {
    Code code = request.getCode();
    String revision =
        StringUtils.left(code.getCommit().isEmpty() ? code.getKey() : code.getCommit(), 7);
    return new Run(
        id.text(),
        Instant.ofEpochMilli(request.getSubmitted()),
        Math.max(status.getUpdated() - request.getSubmitted(), 0),
        status.getState() == State.FAILED
            ? "failed"
            : status.getOutput().equals(expected) ? "same" : "changed",
        revision,
        before.isEmpty() || !before.get(before.size() - 1).revision().equals(revision));
  }

  public long longest() {
    return runs.stream().mapToLong(Run::millis).max().orElse(0);
  }

  /** Where a run is from left to right, in percent of the chart. */
  public String x(Run run) {
    Instant first = runs.get(0).submitted();
    long all = Duration.between(first, runs.get(runs.size() - 1).submitted()).toMillis();
    return percent(
        4 + 86.0 * Duration.between(first, run.submitted()).toMillis() / Math.max(all, 1));
  }

  /** The same, from the top. */
  public String y(Run run) {
    return percent(96 - 76.0 * run.millis() / Math.max(longest(), 1));
  }

  private static String percent(double value) {
    return String.format(Locale.ROOT, "%.1f%%", value);
  }
}
