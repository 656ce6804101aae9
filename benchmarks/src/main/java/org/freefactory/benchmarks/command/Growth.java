package org.freefactory.benchmarks.command;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.freefactory.benchmarks.report.Figures;
import org.freefactory.benchmarks.report.GrowthTable;
import org.freefactory.benchmarks.rows.Row;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Testbed;
import org.freefactory.benchmarks.trials.Round;

/** Measures our side of rows at one size and at ten times that size. */
record Growth(Testbed bed, PrintWriter out, PrintWriter progress) {
  /** Tells whether no row failed. */
  boolean measure(List<Row> rows) throws IOException, InterruptedException {
    bed.stopwatch().watchMemory();
    out.println(GrowthTable.TABLE.head());
    boolean whole = true;
    for (Row row : rows) {
      List<Measurement> measured = measure(row);
      if (measured.isEmpty()) {
        out.println(GrowthTable.failure(row));
        whole = false;
      } else {
        out.println(GrowthTable.line(row, measured.get(1), measured.get(2)));
      }
    }
    return whole;
  }

  /** Returns the warm-up, the small and the large measurement; or none, if one failed. */
  private List<Measurement> measure(Row row) throws IOException, InterruptedException {
    // A JVM keeps the memory that it has once had, so each row gets new ones.
    bed.clear();
    Attempts attempts = new Attempts(bed, progress);
    SplittableRandom seeds = new SplittableRandom();
    List<Measurement> measured = new ArrayList<>();
    long base = row.growthBase();
    for (long size : List.of(base, base, GrowthTable.FACTOR * base)) {
      String label = row.id() + ", " + Figures.size(size, row.unit());
      Optional<Measurement> result =
          attempts.make(label, row.ours(), new Round(size, seeds.nextLong()));
      if (result.isEmpty()) {
        return List.of();
      }
      measured.add(result.get());
    }
    return measured;
  }
}
