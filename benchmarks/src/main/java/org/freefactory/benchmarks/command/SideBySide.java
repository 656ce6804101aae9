package org.freefactory.benchmarks.command;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import org.freefactory.benchmarks.report.ComparisonTable;
import org.freefactory.benchmarks.rounds.Alternation;
import org.freefactory.benchmarks.rounds.Comparison;
import org.freefactory.benchmarks.rows.Row;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Testbed;
import org.freefactory.benchmarks.trials.Trial;
import org.jspecify.annotations.Nullable;

/** Measures rows, and prints each as soon as it is done. */
record SideBySide(
    Testbed bed, PrintWriter out, PrintWriter progress, @Nullable Integer rounds, boolean noPeers) {

  /** Returns the comparisons of the rows that did not fail. */
  List<Comparison> measure(List<Row> rows) throws IOException, InterruptedException {
    out.println(ComparisonTable.TABLE.head());
    List<Comparison> done = new ArrayList<>();
    for (List<Row> group : groups(rows)) {
      Map<Trial, List<Measurement>> measured = alternate(group);
      for (Row row : group) {
        List<Measurement> ours = measured.get(row.ours());
        List<Measurement> peer = noPeers ? List.of() : measured.get(row.peer());
        if (ours == null || peer == null) {
          out.println(ComparisonTable.failure(row));
        } else {
          Comparison comparison = new Comparison(row, ours, peer);
          out.println(ComparisonTable.line(comparison));
          done.add(comparison);
        }
      }
    }
    return done;
  }

  /** Puts neighbours together if one measurement of the peer serves them all. */
  static List<List<Row>> groups(List<Row> rows) {
    List<List<Row>> groups = new ArrayList<>();
    for (Row row : rows) {
      if (groups.isEmpty() || !groups.get(groups.size() - 1).get(0).sharesPeerWith(row)) {
        groups.add(new ArrayList<>());
      }
      groups.get(groups.size() - 1).add(row);
    }
    return groups;
  }

  /** Returns the measurements of each trial that did not fail. */
  private Map<Trial, List<Measurement>> alternate(List<Row> group)
      throws IOException, InterruptedException {
    Row first = group.get(0);

    Map<Trial, List<Measurement>> measured = new LinkedHashMap<>();
    group.forEach(row -> measured.put(row.ours(), new ArrayList<>()));
    if (!noPeers) {
      measured.put(first.peer(), new ArrayList<>());
    }
    List<Alternation.Turn<Trial>> turns =
        Alternation.of(
            List.copyOf(measured.keySet()),
            first.length().warmUpSizes(first.size()),
            Collections.nCopies(rounds == null ? first.length().rounds() : rounds, first.size()),
            new SplittableRandom());
    Attempts attempts = new Attempts(bed, progress);
    for (Alternation.Turn<Trial> turn : turns) {
      List<Measurement> tally = measured.get(turn.side());
      boolean comparable = noPeers || (measured.size() > 1 && measured.containsKey(first.peer()));
      boolean useful = turn.counts() || turn.side().gainsFromWarmUp();
      if (tally != null && comparable && useful) {

        Optional<Measurement> result = attempts.make(label(group, turn), turn.side(), turn.round());
        if (result.isEmpty()) {
          measured.remove(turn.side());
        } else if (turn.counts()) {
          tally.add(result.get());
        }
      }
    }
    return measured;
  }

  private static String label(List<Row> group, Alternation.Turn<Trial> turn) {
    String side =
        group.stream()
            .filter(row -> row.ours().equals(turn.side()))
            .map(row -> row.id() + ", ours")
            .findFirst()
            .orElse(group.get(0).id() + ", peer");
    return turn.counts() ? side : side + ", warming up";
  }
}
