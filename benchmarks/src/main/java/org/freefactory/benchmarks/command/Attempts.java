package org.freefactory.benchmarks.command;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.Optional;
import org.freefactory.benchmarks.report.Figures;
import org.freefactory.benchmarks.testbed.Measurement;
import org.freefactory.benchmarks.testbed.Testbed;
import org.freefactory.benchmarks.trials.Round;
import org.freefactory.benchmarks.trials.Trial;

/** Runs trials, and keeps one's failure from harming the next. */
record Attempts(Testbed bed, PrintWriter progress) {
  /** Returns nothing if the trial failed; it has then said why, and cleared the testbed. */
  Optional<Measurement> make(String label, Trial trial, Round round)
      throws IOException, InterruptedException {
    try {
      long start = System.nanoTime();
      Measurement measurement = trial.run(bed, round);
      progress.printf(
          "  %s: %s s, of %s s with preparation and checks%n",
          label,
          Figures.number(measurement.seconds()),
          Figures.number((System.nanoTime() - start) / 1e9));
      return Optional.of(measurement);
    } catch (IOException | RuntimeException e) {
      if (Thread.interrupted()) {
        throw new InterruptedException();
      }
      progress.println("  " + label + ": " + e);
      bed.clear();
      return Optional.empty();
    }
  }
}
