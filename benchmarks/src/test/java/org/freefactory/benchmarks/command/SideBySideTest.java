package org.freefactory.benchmarks.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.freefactory.benchmarks.rounds.Comparison;
import org.freefactory.benchmarks.rows.Length;
import org.freefactory.benchmarks.rows.Row;
import org.freefactory.benchmarks.rows.Rows;
import org.freefactory.benchmarks.rows.Unit;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Testbed;
import org.freefactory.benchmarks.trials.Trial;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SideBySideTest {
  @TempDir Path directory;
  private final List<String> turns = new ArrayList<>();
  private final StringWriter out = new StringWriter();
  private final StringWriter progress = new StringWriter();

  @Test
  void rowsWithOnePeerShareItsRunsAndWarmUpsDoNotCount() throws Exception {
    Trial peer = trial("peer");

    List<Comparison> done = measure(1, row("a", trial("a"), peer), row("b", trial("b"), peer));

    assertThat(turns).containsExactly("a 10", "b 10", "peer 10", "peer 100", "b 100", "a 100");
    assertThat(done).map(Comparison::ourSeconds).containsExactly(100.0, 100.0);
  }

  @Test
  void failedRowLosesNoOther() throws Exception {
    Trial broken =
        (bed, round) -> {
          throw new IOException("wrong bytes");
        };
    Trial peer = trial("peer");

    List<Comparison> done =
        measure(
            2,
            row("a", broken, peer),
            row("b", trial("b"), peer),
            row("c", trial("c"), broken),
            row("d", trial("d"), trial("other")));

    assertThat(done).map(comparison -> comparison.row().id()).containsExactly("b", "d");
    assertThat(out.toString().lines().filter(line -> line.contains("**failed**")))
        .map(line -> line.substring(0, 3))
        .containsExactly("| a", "| c");
    assertThat(progress.toString()).contains("wrong bytes");
  }

  @Test
  void roundsThatAreAskedForOverrideTheUsualNumber() throws Exception {
    Row row = row("a", trial("a"), trial("peer"));

    assertThat(measure(null, row).get(0).peer()).hasSize(3);
    assertThat(measure(4, row).get(0).peer()).hasSize(4);
  }

  @Test
  void streamingAndTeraSortEachServeTwoRows() {
    assertThat(SideBySide.groups(Rows.all()))
        .filteredOn(group -> group.size() > 1)
        .map(group -> group.stream().map(Row::id).toList())
        .containsExactly(List.of("job", "job-again"), List.of("sort", "terasort"));
  }

  private List<Comparison> measure(@Nullable Integer rounds, Row... rows) throws Exception {
    try (Testbed bed = new Testbed(directory, directory)) {
      return new SideBySide(bed, new PrintWriter(out), new PrintWriter(progress), rounds, false)
          .measure(List.of(rows));
    }
  }

  /** Returns work that reports a second for each unit of its size. */
  private Trial trial(String name) {
    return (bed, round) -> {
      turns.add(name + " " + round.size());
      return new Measurement(round.size(), 0, Measurement.Memory.NONE);
    };
  }

  private static Row row(String id, Trial ours, Trial peer) {
    return new Row(id, id, Unit.COMMAND, 100, Length.LONG, ours, "", peer, 1, 0, 0, List.of());
  }
}
